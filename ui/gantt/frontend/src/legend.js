// What the colours and marks of a scene mean.
import { element } from "./dom.js";
import { tile } from "./patterns.js";
import { LATE_MARK, isMute } from "./scene.js";

export function legendEntries(scene) {
  // A closed machine and a person who is off shift have the same grey, and so share an entry.
  const greys = scene.groups.filter(isMute);
  const styles = scene.groups
    .filter((style) => !greys.slice(1).includes(style))
    .map((style) => (greys.length > 1 && isMute(style) ? { ...style, name: "Closed or off shift" } : style))
    .filter((style) => !style.isColoured || style.isLate || style.isRunning)
    .map(({ name, colour, pattern, isLate, isRunning, isColoured }) => ({
      name: isLate ? `${name} ${LATE_MARK}` : name,
      colour: isColoured ? "#dddddd" : colour,
      pattern,
      look: isColoured && isRunning ? "running" : "",
    }));
  const profile = [
    { name: "In use", colour: "rgba(0,158,115,0.4)" },
    { name: "Present", look: "line" },
  ];
  const marked = Object.entries(scene.markers).filter(([name]) => scene.marks.some(([kind]) => kind === name));
  return [
    ...styles,
    ...(scene.profiles.length ? profile : []),
    ...scene.families.map(([name, colour]) => ({ name, colour })),
    ...marked.map(([name, [look]]) => ({ name, look })),
    ...(scene.ghosts.length ? [{ name: "Before", look: "ghost" }] : []),
  ];
}

export function legendItem({ name, colour, pattern, look }) {
  const swatch = element("i", { className: look ?? "" });
  if (colour) swatch.style.backgroundColor = colour;
  if (pattern) swatch.style.backgroundImage = `url(${tile(pattern).toDataURL()})`;
  return element("li", {}, swatch, name);
}
