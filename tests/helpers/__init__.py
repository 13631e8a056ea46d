"""What the tests share: small studies, checks, slow references and stand-ins."""
