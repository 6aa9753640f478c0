// The two forms that do what a drag does. Each keeps the bar or the time that it was opened with.
import { button, element } from "./dom.js";
import { isPinned, nameOf, runOf } from "./scene.js";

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
    const machine = choice(bar.able, bar.machine);
    const start = this.#time(bar.start, false);
    const unpin = () => chart.act({ kind: "unpin", run: runOf(bar) });
    this.#open(
      `Move ${nameOf(bar)}`,
      { Machine: machine, "Start (empty for any time)": start },
      { "Pin it": () => chart.pin(bar, machine.value, start.moment()), ...(isPinned(chart.scene, bar) && { Unpin: unpin }) },
    );
  }

  hours({ machine: name, start, end }) {
    const { chart } = this;
    const { machines, now } = chart.scene;
    if (!chart.mayAct || !machines.length) return;
    start ??= chart.clock.round(now + HOUR / 2, HOUR);
    const [machine, since, until] = [choice(machines, name), this.#time(start), this.#time(end ?? start + HOUR)];
    const span = () => ({ since: since.moment(), until: until.moment() });
    const follow = () => {
      until.setCustomValidity(span().until > span().since ? "" : "It must end after it begins.");
      chart.mark({ y: chart.scene.machines.indexOf(machine.value), start: span().since, end: span().until });
    };
    const change = (open) => () => chart.act({ kind: "hours", machine: machine.value, span: span(), open });
    const actions = { "Close for maintenance": change(false), "Open for overtime": change(true) };
    this.#open("Change a machine's hours", { Machine: machine, From: since, To: until }, actions).oninput = follow;
    follow();
  }

  #time(moment, required = true) {
    const { clock } = this.chart;
    const value = clock.format(moment, "%Y-%m-%dT%H:%M");
    const input = element("input", { type: "datetime-local", value, required, min: "1972-01-01T00:00", max: "2800-01-01T00:00" });
    // An untouched time keeps its seconds, and its side of a change of the clocks.
    input.moment = () => (input.value === value ? Math.round(moment) : input.value ? clock.moment(input.valueAsNumber) : null);
    return input;
  }

  #open(title, fields, actions) {
    const { box, chart } = this;
    const form = element(
      "form",
      { method: "dialog", onsubmit: (event) => actions[event.submitter.textContent]() },
      element("h3", {}, title),
      ...Object.entries(fields).map(([label, input]) => element("label", {}, label, Object.assign(input, { ariaLabel: label }))),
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

function choice(names, chosen) {
  return element("select", {}, ...names.map((name) => new Option(name, name, false, name === chosen)));
}
