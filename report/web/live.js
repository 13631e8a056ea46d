// Starts the page of `terracell watch`, which follows its server and sends it commands.
"use strict";

const SPEED_NAMES = ["slow", "steady", "fast", "flat out"];
const viewer = new Viewer();
const live = { seen: 0, status: null, said: "", refused: "", lost: false, asking: null };

const button = (id, text, onclick) => el("button", { id, onclick }, text);

function addControls() {
  const toEnd = (order) => {
    viewer.seek(Number(byId("slider").max));
    send(order);
  };
  const speed = ({ target }) => send({ do: live.status.playing ? "play" : "pause", speed: +target.value });
  fill(byId("transport"),
    button("play", "Pause", () => toEnd({ do: live.status.playing ? "pause" : "play" })),
    button("step", "Step", () => toEnd({ do: "step" })),
    button("reset", "Reset", () => toEnd({ do: "reset" })),
    el("select", { id: "speed", ariaLabel: "Speed", onchange: speed }));
  const tool = () => byId("window").classList.toggle("pinning", byId("click-to").value !== "");
  fill(byId("tools"),
    el("label.choice", {}, el("span", {}, "Click to"), el("select", { id: "click-to", onchange: tool })),
    button("unpin", "Unpin all", () => send({ do: "unpin" })),
    button("export", "Export", exportAll));
  byId("subtitle").after(el("p.small", { id: "status", role: "status" }));
}

/** A click on a cell that already has the chosen pin takes the pin out. */
viewer.tapped = ({ cell, solid }) => {
  const { value } = byId("click-to");
  const { run } = viewer.shown;
  if (!value) return viewer.choose(cell, solid);
  if (cell < 0) return;
  const use = JSON.parse(value);
  const same = run.pins.includes(cell) && (run.uses[run.use[cell]]?.name ?? null) === use;
  send(same ? { do: "unpin", cell } : { do: "pin", cell, use });
};

// The server explains one cell at a time, so a new choice is a new question.
viewer.chose = () => live.asking?.abort();

async function exportAll() {
  Object.assign(byId("export"), { disabled: true, textContent: "Writing…" });
  await send({ do: "export" });
  Object.assign(byId("export"), { disabled: false, textContent: "Export" });
}

async function send(order) {
  const headers = { "Content-Type": "application/json" };
  try {
    const answer = await fetch("command", { method: "POST", headers, body: JSON.stringify(order) });
    live.refused = answer.ok ? "" : await answer.text();
    live.said = answer.ok ? (await answer.json()).said : "";
  } catch {
    live.lost = true;
  }
  showNotices();
}

function showStatus() {
  const { playing, done, stage, speed, speeds, file, newSeed, halted } = live.status;
  const { uses, pins } = viewer.shown.run;
  fill(byId("play"), playing ? "Pause" : "Play");
  byId("step").disabled = done;
  byId("unpin").hidden = !pins.length;
  setOptions(byId("speed"), speeds.map((value, at) => [String(value), SPEED_NAMES[at]]), String(speed));
  const pinning = uses.map(({ name }) => [JSON.stringify(name), `pin as ${name}`]);
  setOptions(byId("click-to"), [["", "explain"], ...pinning, ["null", "pin with no use"]]);
  byId("click-to").onchange();
  const doing = halted.length ? "Stopped" : done ? "Finished" : playing ? `Running “${stage}”` : "Paused";
  const following = live.savedAt ? `Took the save of ${live.savedAt}` : `Following ${file}`;
  fill(byId("status"), `${doing}. ${following}.`, newSeed && " Reset to use the new seed.");
}

function showNotices() {
  const listed = (heading, faults) =>
    faults?.length > 0 && el("div.notice", {}, heading, faults.map(([place, problem, mend]) =>
      el("p", {}, el("b", {}, place && `${place}: `), `${problem} ${mend}`)));
  const notices = el("div", {},
    live.lost && el("p.notice", {}, "Terracell has stopped watching. This is the last that it showed."),
    listed("The last save has a fault, so the last good rules run on.", live.status?.faults),
    listed("The run cannot go on until this is mended.", live.status?.halted),
    live.refused && el("p.notice", {}, live.refused),
    live.said && el("p.notice.good", {}, live.said));
  // The same words are left alone, so that they can be selected, and are read aloud only once.
  if (notices.textContent !== byId("notices").textContent) fill(byId("notices"), ...notices.children);
}

function take(state, cell) {
  if (live.status && state.status.saves !== live.status.saves) {
    live.savedAt = new Date().toLocaleTimeString();
    live.said = live.refused = "";
  }
  Object.assign(live, { seen: state.revision, status: state.status });
  if (!byId("play")) addControls();
  viewer.show({ ...state, reasons: state.reasons && { ...state.reasons, only: cell } });
  showStatus();
}

/** A click is lost if its target is replaced while the button is down, so the page waits. */
function holdStillUnderPointer() {
  addEventListener("pointerdown", ({ target }) => {
    if (!target.closest?.("summary, button")) return;
    live.released = new Promise((resume) => {
      addEventListener("pointerup", () => setTimeout(resume), { once: true });
      setTimeout(resume, 1000);
    });
  });
}

async function follow() {
  for (let explained = -1; ; ) {
    const cell = viewer.shown.chosen;
    const wait = cell === explained && !live.lost ? "&wait=1" : "";
    const { signal } = (live.asking = new AbortController());
    let state = null;
    try {
      const answer = await fetch(`state?seen=${live.seen}&cell=${cell}${wait}`, { signal });
      const text = await answer.text();
      live.refused = answer.ok ? live.refused : text;
      state = answer.ok && (await unpacked(JSON.parse(text)));
      live.lost = false;
    } catch {
      live.lost = !signal.aborted;
    }
    if (state?.run) {
      await live.released;
      take(state, cell);
      explained = cell;
    }
    showNotices();
    // The next is asked for once this one is on the screen, which a hidden tab puts off.
    await new Promise(requestAnimationFrame);
    if (!state && !signal.aborted) await new Promise((resume) => setTimeout(resume, 1000));
  }
}

holdStillUnderPointer();
follow();
