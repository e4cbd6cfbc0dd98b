import { byId } from './dom.js';

const SHOWN_FOR_MS = 6000;
let timer: number | undefined;

export function showNotice(text: string): void {
  const notice = byId('notice');
  notice.textContent = text;
  clearTimeout(timer);
  timer = setTimeout(() => notice.replaceChildren(), SHOWN_FOR_MS);
}
