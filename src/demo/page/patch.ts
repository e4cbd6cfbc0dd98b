function keyOf(node: Node, index: number): string {
  return (node instanceof HTMLElement && node.dataset.key) || `${node.nodeName}#${index}`;
}

function update(kept: Node | undefined, fresh: Node): Node {
  if (kept?.isEqualNode(fresh)) return kept;
  if (!(kept instanceof Element && fresh instanceof Element)) return fresh;
  for (const name of kept.getAttributeNames()) if (!fresh.hasAttribute(name)) kept.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (kept.getAttribute(name) !== value) kept.setAttribute(name, value);
  patchChildren(kept, [...fresh.childNodes]);
  return kept;
}

function patchChildren(parent: Element, fresh: Node[]): void {
  const existing = new Map([...parent.childNodes].map((node, index) => [keyOf(node, index), node]));
  const wanted = new Set(
    fresh.map((node, index) => {
      const key = keyOf(node, index);
      const kept = existing.get(key);
      existing.delete(key);
      return update(kept, node);
    }),
  );
  for (const node of [...parent.childNodes]) if (!wanted.has(node)) node.remove();
  let next = parent.firstChild;
  for (const node of wanted) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/**
 * Updates the children of `parent` to match `fresh`, reusing existing nodes so that focus, selection and scroll
 * position survive. A reused node keeps its old listeners, so a node with listeners needs a `data-key` that includes
 * every value that they depend on.
 */
export function patch(parent: Element, fresh: Node[]): void {
  const focused = document.activeElement;
  const focusFallback = focused?.closest<HTMLElement>('[tabindex="-1"]');
  patchChildren(parent, fresh);
  if (focused && !focused.isConnected) focusFallback?.focus({ preventScroll: true });
}
