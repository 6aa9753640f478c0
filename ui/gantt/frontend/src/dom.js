// Children are nodes or text, and never markup, so users' names stay text.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export const button = (text, onclick, properties) => element("button", { type: "button", onclick, ...properties }, text);
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
