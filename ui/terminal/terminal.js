// The terminal's cards and sheets. The board hands over a new screen every second; only what has changed is drawn again.
const SETTLE_MS = 900; // a button that is new at its place takes no tap for so long
const PATIENCE_MS = 15000;
const REPAIRS = [["15 min", 15], ["1 hour", 60], ["4 hours", 240], ["1 day", 1440], ["Not known", null]];

// Names come from users, so all text goes in as text nodes.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child));
  return made;
}

// Moving a button between a finger's touch and its lift would lose the tap, so children that are in place stay there.
function setChildren(parent, children) {
  for (const old of [...parent.children]) if (!children.includes(old)) old.remove();
  children.forEach((child, place) => parent.children[place] === child || parent.insertBefore(child, parent.children[place]));
}

const rounded = (number) => Number(number.toPrecision(12));

class Terminal {
  constructor(parent) {
    this.drawn = new Map(); // elements, by what they show
    this.places = new WeakMap(); // of each button: where it is, and from when it takes taps
    this.waiting = null; // the tap that has no answer yet
    this.note = element("p", { className: "note", role: "status" });
    this.cards = element("div", { className: "cards" });
    this.foot = element("div", { className: "buttons" });
    this.search = element("input", { type: "search", placeholder: "Find an order", ariaLabel: "Find an order" });
    this.search.oninput = () => this.draw();
    this.list = element("div", { className: "cards" });
    this.summary = element("summary");
    this.others = element("details", { ontoggle: () => this.draw() }, this.summary, this.search, this.list);
    this.sheet = element("dialog", { onclose: () => this.sheet.open || this.holdAll() });
    this.root = element("div", { className: "terminal" }, this.cards, this.note, this.foot, this.others, this.sheet);
    // Streamlit cannot see that a key goes to a field in here, and would take it for one of its shortcuts.
    for (const type of ["keydown", "keyup"]) this.root.addEventListener(type, (event) => event.stopPropagation());
    parent.append(this.root);
  }

  update(data, send) {
    Object.assign(this, { data, send });
    if (this.waiting?.id === data.last.id && (data.last.fault || !data.last.pending)) this.answered(data.last.fault);
    this.draw();
  }

  draw() {
    const { screen } = this.data;
    [this.before, this.drawn] = [this.drawn, new Map()];
    const wanted = this.search.value.trim().toLowerCase();
    const found = screen.others.filter((card) => `${card.title} ${card.details}`.toLowerCase().includes(wanted));
    setChildren(this.cards, [...screen.now, ...screen.next].map((card) => this.card(card)));
    setChildren(this.list, this.others.open ? found.map((card) => this.card(card)) : []);
    setChildren(this.foot, this.buttons(screen.buttons, "foot"));
    this.summary.textContent = `Other work (${screen.others.length})`;
    this.others.hidden = !screen.others.length;
    this.guard();
  }

  kept(key, make) {
    while (this.drawn.has(key)) key += "+";
    const made = this.before.get(key) ?? make();
    this.drawn.set(key, made);
    return made;
  }

  card(card) {
    const key = JSON.stringify([card.kind, card.buttons[0]?.subject ?? card.title]);
    const section = this.kept(key, () =>
      element("section", { className: card.kind }, element("div"), element("div", { className: "buttons" })),
    );
    const [text, buttons] = section.children;
    const words = this.kept(key + JSON.stringify({ ...card, buttons: null }), () =>
      element(
        "div",
        {},
        element("p", { className: "heading" }, card.heading),
        element("h2", {}, card.title),
        card.details && element("p", {}, card.details),
        card.warning && element("p", { className: "warning" }, card.warning),
        card.share !== null && element("progress", { value: card.share }),
      ),
    );
    setChildren(text, [words]);
    setChildren(buttons, this.buttons(card.buttons, key));
    return section;
  }

  // An element belongs to one meaning for all its life. Another meaning is another element, which starts on hold.
  buttons(buttons, key) {
    return (this.data.acts ? buttons : []).map((button) =>
      this.kept(key + JSON.stringify(button), () =>
        this.guarded(button.label, button.look, () => (button.asks ? this.ask(button) : this.report(button))),
      ),
    );
  }

  guarded(label, look, act, needsService = true) {
    const button = element("button", { type: "button", className: look, needsService }, label);
    button.onclick = () => {
      this.guard();
      if (button.ariaDisabled === "true") return this.holdAll(); // a burst of taps stays one tap, however long it is
      act();
      this.holdAll();
    };
    return button;
  }

  holdAll() {
    this.heldUntil = performance.now() + SETTLE_MS;
    this.guard();
  }

  // Holds each button that has just come or moved, and all of them while a report is on its way.
  guard() {
    const now = performance.now();
    const isBusy = Boolean(this.waiting) || this.data.last.pending || !this.data.online;
    let next = Infinity;
    for (const button of this.root.querySelectorAll("button")) {
      const place = [button.offsetLeft, button.offsetTop, button.offsetWidth].join();
      if (this.places.get(button)?.place !== place) this.places.set(button, { place, from: now + SETTLE_MS });
      const from = Math.max(this.places.get(button).from, this.heldUntil ?? 0);
      button.ariaDisabled = String(from > now || (isBusy && button.needsService));
      if (from > now) next = Math.min(next, from);
    }
    clearTimeout(this.timer);
    if (next < Infinity) this.timer = setTimeout(() => this.guard(), next - now + 10);
  }

  report(button, answers = {}) {
    const id = crypto.getRandomValues(new Uint32Array(3)).join("-");
    this.waiting = { id, button };
    this.tell("Sending…");
    this.send("tap", { id, meaning: button.meaning, ...answers });
    setTimeout(() => {
      if (this.waiting?.id !== id) return;
      const isSent = this.data.last.id === id; // the board then keeps trying, and its answer will still come
      if (!isSent) this.waiting = null;
      this.tell(isSent ? "Sent, but the service has not answered yet." : "The board does not answer. Try again.", true);
      this.guard();
    }, PATIENCE_MS);
  }

  answered(fault) {
    const { label, subject } = this.waiting.button;
    this.waiting = null;
    if (!fault) {
      this.sheet.close();
      this.others.open = false;
      this.search.value = "";
    }
    this.tell(fault || `✓ ${label}: ${subject}`, Boolean(fault));
    this.holdAll();
    if (!this.sheet.open) this.note.scrollIntoView({ block: "nearest" });
  }

  tell(words, isFault = false) {
    const note = this.sheet.open ? this.sheet.querySelector(".note") : this.note;
    note.textContent = words;
    note.classList.toggle("fault", isFault);
  }

  // New screens leave the sheet alone, so it keeps its meaning and what has been typed.
  ask(button) {
    const fields = button.counts.map((count) => countField(count, button.asks === "good", button.counts.length > 1));
    const submit = () => {
      if (fields.every(({ inputs }) => inputs.every((input) => input.reportValidity())))
        this.report(button, { counts: fields.map(({ inputs }) => inputs[0].valueAsNumber) });
    };
    const choices =
      button.asks === "repair"
        ? REPAIRS.map(([label, minutes]) => this.guarded(label, "alarm", () => this.report(button, { minutes })))
        : [this.guarded(button.warning ? "Start anyway" : "Confirm", "main", submit)];
    const question = { repair: "When will it be back?", pause: "The work leaves the machine, and the rest is planned anew." };
    this.note.textContent = "";
    this.sheet.onkeydown = (event) => {
      if (event.key === "Enter" && event.target.matches("input")) choices[0].click();
    };
    this.sheet.replaceChildren(
      element("p", { className: "heading" }, button.label),
      element("h2", { tabIndex: -1, autofocus: true }, button.subject),
      element("p", {}, button.warning || question[button.asks] || question[button.meaning.action]),
      ...fields.map(({ row }) => row),
      element("div", { className: "buttons" }, ...choices, this.guarded("Back", "plain", () => this.sheet.close(), false)),
      element("p", { className: "note", role: "status" }),
    );
    this.sheet.showModal();
  }
}

// Good and scrap add up to the pieces, so typing one gives the other.
function countField({ order, pieces, value }, withScrap, isNamed) {
  const names = withScrap ? ["Good", "Scrap"] : ["Made so far"];
  const inputs = names.map((name, place) =>
    element("input", {
      ...{ type: "number", inputMode: "decimal", required: true, min: 0, max: pieces, step: "any" },
      value: place ? rounded(pieces - value) : value,
      ariaLabel: isNamed ? `${name} of ${order}` : name,
      onfocus: (event) => event.target.select(),
    }),
  );
  if (withScrap)
    inputs.forEach((input, place) => {
      input.oninput = () => (inputs[1 - place].value = input.value && rounded(pieces - input.valueAsNumber));
    });
  const labels = inputs.map((input, place) => element("label", {}, names[place], input));
  const total = element("p", {}, `${isNamed ? `${order}: ` : ""}${pieces.toLocaleString("en")} in all`);
  return { inputs, row: element("div", { className: "count" }, total, ...labels) };
}

export default function ({ parentElement, data, setTriggerValue }) {
  parentElement.terminal ??= new Terminal(parentElement);
  parentElement.terminal.update(data, setTriggerValue);
}
