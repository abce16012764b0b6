export type Content = Node | string | false | null | undefined | readonly Content[];

type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

const nodesOf = (content: Content): (Node | string)[] =>
  typeof content === "string" || content instanceof Node ? [content] : content ? content.flatMap(nodesOf) : [];

function dress<Made extends Element>(made: Made, attributes: Attributes, content: Content): Made {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) made.setAttribute(name, String(value));
  }
  for (const node of nodesOf(content)) made.append(node);
  return made;
}

/**
 * Every element of the page is made here. Strings become text nodes, so nothing from a repository is ever parsed as
 * HTML.
 */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  return dress(document.createElement(tag), attributes, content);
}

export function shape(tag: keyof SVGElementTagNameMap, attributes: Attributes, ...content: Content[]): SVGElement {
  return dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);
}

export function button(
  attributes: Attributes,
  press: (event: MouseEvent) => void,
  ...content: Content[]
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, content);
  made.addEventListener("click", press);
  return made;
}

/** Replaces what an element holds. The keyboard's focus passes to the new element with the same `data-key`. */
export function fill(parent: Element, ...content: Content[]): void {
  const focused = parent.contains(document.activeElement) ? document.activeElement?.getAttribute("data-key") : null;
  parent.replaceChildren();
  dress(parent, {}, content);
  if (focused) parent.querySelector<HTMLElement>(`[data-key="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
}

let press: Promise<void> | null = null;

addEventListener("pointerdown", ({ button: which, target }) => {
  if (which !== 0 || !(target instanceof Element) || target.closest("button") === null) return;
  press ??= new Promise((resolve) => {
    const listening = new AbortController();
    const release = () => {
      listening.abort();
      press = null;
      // The click comes after the release, in the same task.
      setTimeout(resolve);
    };
    for (const ending of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
      addEventListener(ending, release, { signal: listening.signal });
    }
  });
});

/**
 * Resolves when no mouse button is down. Updates wait for this, because a button that is replaced while pressed loses
 * its click.
 */
export async function untilReleased(): Promise<void> {
  while (press !== null) await press;
}
