// The case's text, with its line numbers and the remarks at their lines.
"use strict";

const byId = (id) => document.getElementById(id);

// Text goes in as text, never as markup.
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const editor = {
  area: byId("text"),
  remarks: [],

  get text() { return this.area.value; },
  set text(text) { this.area.value = text; this.number(); },

  number() {
    const kinds = new Map([...this.remarks].reverse().map((remark) => [remark.line, remark.kind]));
    const lines = document.createDocumentFragment();
    this.text.split("\n").forEach((_, i) => lines.append(make("div", {className: kinds.get(i + 1) || ""}, i + 1)));
    byId("lines").replaceChildren(lines);
    byId("lines").scrollTop = this.area.scrollTop;
  },

  select(line) {
    const lines = this.text.split("\n"), start = lines.slice(0, line - 1).join("\n").length + (line > 1);
    this.area.focus();
    this.area.setSelectionRange(start, start + (lines[line - 1] || "").length);
    this.area.scrollTop = (line - 3) * parseFloat(getComputedStyle(this.area).lineHeight);
  },

  remark(errors, warnings) {
    const as = (kind) => (remark) => ({...remark, kind});
    this.remarks = [...errors.map(as("error")), ...warnings.map(as("warning"))];
    byId("remarks").replaceChildren(...this.remarks.map(({line, message, kind}) => {
      const text = `${kind === "error" ? "Error" : "Warning"}${line ? ` in line ${line}` : ""}: ${message}`;
      return make("li", {}, make("button", {className: kind, onclick: () => line && this.select(line)}, text));
    }));
    this.number();
  },
};

editor.area.addEventListener("scroll", () => { byId("lines").scrollTop = editor.area.scrollTop; });
editor.area.addEventListener("input", () => editor.number());
