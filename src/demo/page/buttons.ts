import type { Button, ConfirmationDialog, StaticSelect } from '@slack/types';
import type { Context } from './context.js';
import { button, byId, el } from './dom.js';
import { decode } from './inline.js';
import { textObject } from './mrkdwn.js';
import type { Place } from './protocol.js';

function askFirst(
  { title, text, confirm, deny, style }: ConfirmationDialog,
  context: Context,
  proceed: () => void,
): void {
  const dialog = byId<HTMLDialogElement>('confirm');
  const accept = (): void => {
    dialog.close();
    proceed();
  };
  dialog.replaceChildren(
    el('h2', { id: 'confirm-title' }, decode(title?.text ?? 'Are you sure?')),
    el('p', {}, ...textObject(text, context)),
    el(
      'footer',
      {},
      button({ class: 'button' }, () => dialog.close(), decode(deny?.text ?? 'Cancel')),
      button({ class: `button ${style ?? 'primary'}` }, accept, decode(confirm?.text ?? 'Yes')),
    ),
  );
  dialog.showModal();
}

export function blockButton(element: Button, place: Place, context: Context): HTMLElement {
  const label = decode(element.text.text);
  const send = (): void =>
    void context.act({ type: 'click', place, label, actionId: element.action_id, value: element.value });
  const onClick = (): void => (element.confirm ? askFirst(element.confirm, context, send) : send());
  return button(
    { class: `button ${element.style ?? ''}`, 'data-key': JSON.stringify([place, element]) },
    onClick,
    label,
  );
}

/** A message's menu. Its options open in a dialog, as they do in a sheet on a phone. */
export function menuButton(element: StaticSelect, place: Place, context: Context): HTMLElement {
  const dialog = byId<HTMLDialogElement>('confirm');
  const options = (): HTMLElement[] =>
    (element.options ?? []).map(({ text, value }) => {
      const label = decode(text.text);
      const choose = (): void => {
        dialog.close();
        void context.act({ type: 'click', place, label, value });
      };
      return button({ class: 'button' }, choose, label);
    });
  const open = (): void => {
    dialog.replaceChildren(
      el('h2', { id: 'confirm-title' }, 'More actions'),
      el('div', { class: 'actions' }, ...options()),
      el(
        'footer',
        {},
        button({ class: 'button' }, () => dialog.close(), 'Cancel'),
      ),
    );
    dialog.showModal();
  };
  return button(
    { class: 'button', 'aria-label': 'More actions', 'data-key': JSON.stringify([place, element.options]) },
    open,
    `${decode(element.placeholder?.text ?? '')} ▾`,
  );
}
