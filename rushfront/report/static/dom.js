// Describes elements, and brings the page into line with the description.
// Text only ever becomes a text node, so nothing from a file can turn into markup.

const SVG = "http://www.w3.org/2000/svg";
// These are properties, because their attributes only give the value that a control starts with.
const LIVE = ["value", "checked"];
const described = new WeakMap();

// Describe an element. `name` is a tag with any classes, such as "p.note".
// A child is a description, a text, an element that is kept as it is, a list of these, or nothing.
export function h(name, props, ...children) {
  const [tag, ...fixed] = name.split(".");
  const classes = [...fixed, props?.class].filter(Boolean).join(" ");
  const present = children.flat(Infinity).filter((child) => child !== null && child !== undefined && child !== false);
  return { tag, props: { ...props, class: classes || undefined }, children: present };
}

// Elements that are already there are changed and not replaced, so they keep their focus and scroll.
export function render(parent, ...children) {
  patchChildren(parent, h("div", null, ...children).children);
}

export const classesOf = (flags) =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(" ");

export function download(blob, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function patchChildren(parent, children) {
  const old = [...parent.childNodes];
  const nodes = children.map((child, place) => nodeFor(child, old[place], parent));
  const kept = new Set(nodes);
  for (const node of old) {
    if (!kept.has(node)) node.remove();
  }
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function nodeFor(child, old, parent) {
  if (child instanceof Node) return child;
  if (typeof child !== "object") {
    if (!(old instanceof Text)) return new Text(child);
    if (old.data !== String(child)) old.data = child;
    return old;
  }
  const before = old && described.get(old);
  const isSame = before?.tag === child.tag && before.props.key === child.props.key;
  const element = isSame ? old : createElement(child.tag, parent);
  described.set(element, child);
  patchChildren(element, child.children);
  patchProps(element, isSame ? before.props : {}, child.props);
  return element;
}

function createElement(tag, parent) {
  const isDrawn = tag === "svg" || parent.namespaceURI === SVG;
  return isDrawn ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

function patchProps(element, before, after) {
  for (const name of Object.keys({ ...before, ...after })) {
    const value = after[name];
    if (name === "key" || LIVE.includes(name) || value === before[name]) continue;
    if (name.startsWith("on")) element[name] = value ?? null;
    else if (name === "style") element.style.cssText = value ?? "";
    else if (value === undefined || value === null || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
  for (const name of LIVE.filter((one) => one in after)) {
    // Setting the same value again would move the caret, or clear a date that is half typed.
    if (String(element[name]) !== String(after[name])) element[name] = after[name];
  }
}
