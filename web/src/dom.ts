// Finding and making elements.

export function element<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} called ${id}`);
  return found;
}

export function show(id: string, isShown: boolean): void {
  element(id, HTMLElement).hidden = !isShown;
}

export function write(id: string, text: string): void {
  element(id, HTMLElement).textContent = text;
}

export function writeList(id: string, lines: string[]): void {
  const items = lines.map((line) => Object.assign(document.createElement("li"), { textContent: line }));
  element(id, HTMLElement).replaceChildren(...items);
}
