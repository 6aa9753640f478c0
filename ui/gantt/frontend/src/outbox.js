// Gestures on their way to the server. Each is repeated until the server has taken it (component.py).
export class Outbox {
  waiting = [];
  last = 0;

  // Returns whether the server is one that has not heard from this chart.
  hear({ viewer, taken }, setStateValue) {
    const isNew = viewer !== this.viewer;
    this.waiting = isNew ? [] : this.waiting.filter(([, number]) => number > taken);
    Object.assign(this, { viewer, setStateValue, last: Math.max(this.last, taken) });
    return isNew;
  }

  send(gesture) {
    this.waiting = [...this.waiting, [this.viewer, ++this.last, gesture]];
    this.setStateValue("gestures", this.waiting);
  }

  holds(kind) {
    return this.waiting.some(([, , gesture]) => gesture.kind === kind);
  }
}
