// The two forms that do what a drag does. Each keeps the bar or the time that it was opened with.
import { duration } from "./clock.js";
import { button, element } from "./dom.js";
import { isPinned, nameOf, runOf } from "./scene.js";
import { TimeField } from "./time_field.js";

const HOUR = 3600;

export class Dialogs {
  constructor(chart) {
    this.chart = chart;
    this.box = element("dialog", { onclose: () => this.box.open || chart.mark(null) });
    this.box.addEventListener("keydown", (event) => event.stopPropagation()); // Streamlit has keys of its own
  }

  move(bar) {
    const { chart } = this;
    if (!chart.mayAct) return;
    if (!bar?.able.length) return chart.say("Choose a bar that has not started: click it, or go to it with the arrows.");
    const machine = choice("Machine", bar.able, bar.machine);
    const start = new TimeField(chart, "Start", bar.start, false);
    const unpin = () => chart.act({ kind: "unpin", run: runOf(bar) });
    this.#open(
      `Move ${nameOf(bar)}`,
      { Machine: machine, "Start (leave the time empty for any)": start.box },
      { "Pin it": () => chart.pin(bar, machine.value, start.moment), ...(isPinned(chart.scene, bar) && { Unpin: unpin }) },
    );
  }

  hours({ machine: name, start, end }) {
    const { chart } = this;
    const { machines, now } = chart.scene;
    if (!chart.mayAct || !machines.length) return;
    start ??= chart.clock.round(now + HOUR / 2, HOUR);
    const machine = choice("Machine", machines, name);
    const [since, until] = [new TimeField(chart, "From", start), new TimeField(chart, "To", end ?? start + HOUR)];
    const span = () => ({ since: since.moment, until: until.moment });
    const note = element("p", { role: "status" });
    let length = until.moment - since.moment;
    const follow = (event) => {
      if (since.box.contains(event?.target ?? null) && since.moment) until.set(since.moment + length);
      const isKnown = since.moment && until.moment;
      const fault = isKnown && until.moment <= since.moment ? "It must end after it begins." : "";
      until.time.setCustomValidity(fault);
      if (isKnown && !fault) length = until.moment - since.moment;
      note.textContent = fault || (isKnown ? `That is ${duration(length)}.` : "Give times such as 14:30.");
      note.className = fault ? "fault" : "";
      chart.mark(isKnown && !fault ? { y: chart.scene.machines.indexOf(machine.value), start: since.moment, end: until.moment } : null);
    };
    const change = (open) => () => chart.act({ kind: "hours", machine: machine.value, span: span(), open });
    const actions = { "Close for maintenance": change(false), "Open for overtime": change(true) };
    this.#open("Change a machine's hours", { Machine: machine, From: since.box, To: until.box }, actions, note).oninput = follow;
    follow();
  }

  #open(title, fields, actions, note) {
    const { box, chart } = this;
    const form = element(
      "form",
      { method: "dialog", onsubmit: (event) => actions[event.submitter.textContent]() },
      element("h3", {}, title),
      ...Object.entries(fields).map(([label, input]) => element("label", {}, label, input)),
      note,
      element("p", {}, `Times are in ${chart.clock.zone}. You see what it does before it is applied.`),
      element(
        "div",
        { className: "buttons" },
        ...Object.keys(actions).map((text) => element("button", { className: "primary" }, text)),
        button("Cancel", () => box.close()),
      ),
    );
    chart.tip.hide();
    box.ariaLabel = title;
    box.replaceChildren(form);
    box.showModal();
    return form;
  }
}

function choice(label, names, chosen) {
  return element("select", { ariaLabel: label }, ...names.map((name) => new Option(name, name, false, name === chosen)));
}
