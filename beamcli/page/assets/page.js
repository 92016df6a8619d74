// Asking the server, and showing what it answers.

const TOKEN = new URLSearchParams(location.search).get("token");
const TYPING_PAUSE = 250, POLLING = 300, LONG = 400; // milliseconds
const file = {name: "", text: "", version: "", seen: "", newer: null};
const asked = {numbers: 0, picture: 0}, shown = {numbers: 0, picture: 0}, waiting = new Map();
let figureName = null, isPlaying = false, typing;

function notify(text) { byId("notice").textContent = text; }

async function call(path, body) {
  try {
    const options = body ? {method: "POST", body: JSON.stringify(body)} : {};
    const response = await fetch(path, {...options, headers: {"X-Token": TOKEN}});
    const isJson = response.headers.get("content-type")?.includes("json");
    const answer = isJson ? await response.json() : {refusal: await response.text()};
    if (answer.refusal) notify(answer.refusal);
    return answer;
  } catch {
    notify("The server does not answer; is `beam serve` still running?");
    return {refusal: true};
  }
}

async function solve(what) {
  const job = {
    text: editor.text, settings: sliders.settings, figure: figureName, mode: Number(byId("mode").value) || 1,
    analysis: byId("analysis").value || null, combination: byId("combination").value || null,
  };
  waiting.set(job, performance.now());
  const answer = await call(`/solve/${what}`, job);
  waiting.delete(job);
  return {...answer, text: job.text};
}

// The answer, unless a newer one of its kind is already shown.
async function latest(kind, what) {
  const number = ++asked[kind], answer = await solve(what);
  if (answer.stale || answer.refusal || number < shown[kind]) return null;
  shown[kind] = number;
  return {...answer, isNewest: number === asked[kind]};
}

function offer(select, options, value = select.value) {
  if (JSON.stringify(options) !== select.dataset.options) {
    select.replaceChildren(...options.map(([key, label]) => new Option(label, key)));
    select.dataset.options = JSON.stringify(options);
  }
  select.value = options.some(([key]) => key === value) ? value : options[0]?.[0];
  select.parentElement.hidden = options.length < 2;
}

const inWords = (name) => [name, name.replaceAll("_", " ")];

async function updateNumbers() {
  const answer = await latest("numbers", "numbers");
  if (!answer) return;
  if (answer.controls && answer.isNewest && answer.text === editor.text) sliders.show(answer.controls, answer.text, update);
  if (answer.combinations) offer(byId("combination"), [["", "all"], ...answer.combinations.map((name) => [name, name])]);
  editor.remark(answer.errors || [], answer.warnings || []);
  byId("old").hidden = !answer.errors || !byId("tables").hasChildNodes();
  byId("answer").classList.toggle("old", Boolean(answer.errors));
  if (answer.errors) {
    if (byId("old").hidden) byId("outcome").textContent = "No result yet.";
    return;
  }
  byId("outcome").textContent = answer.outcome;
  byId("outcome").className = `outcome ${answer.passed === null ? "" : answer.passed ? "pass" : "fail"}`;
  byId("tables").innerHTML = answer.tables;
  byId("play").hidden = !answer.has_film;
  offer(byId("mode"), Array.from({length: answer.modes}, (_, i) => [`${i + 1}`, `${i + 1}`]));
  if (isPlaying && !answer.has_film) play(false);
}

async function updatePicture() {
  const answer = await latest("picture", isPlaying ? "film" : "figure");
  if (answer?.gif) {
    byId("figure").replaceChildren(make("img", {alt: "Animation", src: `data:image/gif;base64,${answer.gif}`}));
  } else if (answer?.svg) {
    pointer.show(answer.svg, answer.readings);
    offer(byId("figures"), answer.figures.map(inWords), answer.figure);
  }
}

function showName() {
  byId("name").textContent = file.name + (file.name && editor.text !== file.text ? " (edited)" : "");
  byId("new-name").hidden = Boolean(file.name);
  byId("starters").hidden = Boolean(file.name);
  document.title = `${file.name || "new case"} – beam`;
}

function update() {
  clearTimeout(typing);
  showName();
  updateNumbers();
  updatePicture();
}

function play(on) {
  isPlaying = on;
  byId("play").textContent = on ? "Stop" : "Play";
  byId("play").setAttribute("aria-pressed", on);
  updatePicture();
}

function load({name, text, version}) {
  Object.assign(file, {name, text, version, newer: null});
  byId("reload").hidden = true;
  editor.text = text;
  notify("");
  update();
}

async function save() {
  const text = editor.text, answer = await call("/save", {text, version: file.version, name: byId("new-name").value});
  if (answer.refusal) return;
  Object.assign(file, {name: answer.name, text, version: answer.version, seen: answer.version});
  notify("Saved.");
  showName();
}

async function downloadReport() {
  const answer = await solve("report");
  if (!answer.html) return notify(answer.errors ? "There is no report while the case has a mistake." : "The report was cancelled.");
  const href = URL.createObjectURL(new Blob([answer.html], {type: "text/html"}));
  make("a", {href, download: "report.html"}).click();
  updatePicture();
}

// The progress of a long run, and a save in another editor, which never replaces unsaved text unasked.
async function poll() {
  const known = file.seen, state = await call(`/state?version=${known}`), bar = byId("progress");
  bar.hidden = ![...waiting.values()].some((since) => performance.now() - since > LONG);
  if (state.progress) bar.value = state.progress; else bar.removeAttribute("value");
  if (state.version && known === file.seen) {
    file.seen = state.version;
    if (editor.text === file.text || editor.text === state.text) {
      load(state);
    } else {
      file.newer = state;
      byId("reload").hidden = false;
      notify("The file was changed by another program.");
    }
  }
  setTimeout(poll, POLLING);
}

async function start() {
  const {analyses, starters} = await call("/choices");
  byId("analysis").append(...analyses.map(inWords).map(([key, label]) => new Option(label, key)));
  for (const [kind, text] of Object.entries(starters)) {
    const onclick = () => (editor.text === file.text || confirm("Replace the edited text?")) && load({name: "", text, version: ""});
    byId("starters").append(make("button", {onclick}, kind));
  }
  await poll();
  if (!file.name) load({name: "", text: starters.beam, version: ""});
}

editor.area.addEventListener("input", () => { clearTimeout(typing); notify(""); typing = setTimeout(update, TYPING_PAUSE); });
for (const id of ["analysis", "combination"]) byId(id).onchange = () => { figureName = null; update(); };
byId("figures").onchange = () => { figureName = byId("figures").value; play(false); };
byId("mode").onchange = () => play(true);
byId("play").onclick = () => play(!isPlaying);
byId("save").onclick = save;
byId("report").onclick = downloadReport;
byId("reload").onclick = () => load(file.newer);
addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "s") { event.preventDefault(); save(); }
});
addEventListener("beforeunload", (event) => { if (editor.text !== file.text) event.preventDefault(); });
start();
