// A slider and a number box for each control. Moving one rewrites its number in the text, or sets a key.

const sliders = {
  rows: new Map(),
  settings: {},
  text: null, // the one that the controls' places refer to

  // A range stays while its value lies within it, so that a slider does not move under the hand.
  range(row) {
    const {value, low, high, key, unit} = row.control;
    const holds = row.unit === unit && value >= Number(row.slider.min) && value <= Number(row.slider.max);
    if (holds && row.given === `${low} ${high}`) return;
    const power = 10 ** Math.floor(Math.log10(Math.abs(high - low) || Math.abs(value) || 1));
    const step = key === "mesh.elements" ? 1 : power / 100, round = (x) => Number((Math.round(x / step) * step).toPrecision(9));
    const ends = value ? [round(value / 4), round(value * 2)].sort((a, b) => a - b) : [-1, 1];
    Object.assign(row.slider, {min: Math.min(low ?? ends[0], value), max: Math.max(high ?? ends[1], value), step});
    Object.assign(row, {unit, given: `${low} ${high}`});
  },

  row(key, changed) {
    const row = {slider: make("input", {type: "range", id: `slider-${key}`}), box: make("input", {type: "number", step: "any"})};
    row.parts = [make("label", {htmlFor: row.slider.id}), row.slider, row.box, make("span")];
    for (const [input, other] of [[row.slider, row.box], [row.box, row.slider]]) {
      input.oninput = () => {
        if (input.value === "") return;
        other.value = input.value;
        if (this.set(row.control, input.value)) changed();
      };
    }
    return row;
  },

  set(control, value) {
    if (control.start === null) {
      this.settings[control.key] = control.key === "mesh.elements" && !Number(value) ? "null" : value + control.unit;
      return true;
    }
    if (this.text !== editor.text) return false;
    const characters = Array.from(editor.text), typed = Array.from(value + control.unit), end = control.end;
    characters.splice(control.start, end - control.start, ...typed);
    const shift = typed.length - (end - control.start);
    for (const {control: other} of this.rows.values()) {
      if (other.start >= end) other.start += shift;
      if (other.end >= end) other.end += shift;
    }
    editor.text = this.text = characters.join("");
    return true;
  },

  // A setting outlives its slider only while the case still offers that.
  show(controls, text, changed) {
    const before = [...this.rows.keys()].join();
    this.rows = new Map(controls.map(({key}) => [key, this.rows.get(key) || this.row(key, changed)]));
    this.text = text;
    for (const control of controls) {
      const row = Object.assign(this.rows.get(control.key), {control}), [label, , , unit] = row.parts;
      this.range(row);
      label.textContent = label.title = control.label;
      unit.textContent = unit.title = control.unit + (control.key in this.settings ? " (not saved)" : "");
      row.box.setAttribute("aria-label", `${control.label} ${control.unit}`.trim());
      for (const input of [row.slider, row.box]) {
        if (input !== document.activeElement) input.value = Number(control.value.toPrecision(8));
      }
    }
    if (before !== [...this.rows.keys()].join()) byId("sliders").replaceChildren(...[...this.rows.values()].flatMap((row) => row.parts));
    const outdated = Object.keys(this.settings).filter((key) => this.rows.get(key)?.control.start !== null);
    outdated.forEach((key) => delete this.settings[key]);
    if (outdated.length) changed();
  },
};
