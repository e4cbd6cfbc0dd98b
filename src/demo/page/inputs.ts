import type { InputBlock } from '@slack/types';
import type { Context } from './context.js';
import { el } from './dom.js';
import { decode } from './inline.js';

type Attributes = Record<string, string | boolean>;

const localTime = (date: Date): string =>
  new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);

/** A form's values as the Slack stand-in takes them: several choices separated by commas, and times in seconds. */
export function valuesOf(form: HTMLFormElement): Record<string, string> {
  const data = new FormData(form);
  const entries = [...form.querySelectorAll<HTMLInputElement>('[name]')].map(({ name, type, value }) => {
    const isTime = type === 'datetime-local' && value !== '';
    return [name, isTime ? String(new Date(value).getTime() / 1000) : data.getAll(name).join(',')];
  });
  return Object.fromEntries(entries);
}

function control({ element }: InputBlock, attributes: Attributes, context: Context): HTMLElement {
  if (element.type === 'users_select')
    return el('select', attributes, ...context.people().map(({ id, name }) => el('option', { value: id }, name)));
  if (element.type === 'static_select') {
    const initial = element.initial_option?.value;
    const prompt = initial === undefined && el('option', { value: '' }, decode(element.placeholder?.text ?? 'Choose'));
    const options = (element.options ?? []).map(({ text, value }) =>
      el('option', { value, selected: value === initial }, decode(text.text)),
    );
    return el('select', attributes, prompt, ...options);
  }
  if (element.type === 'multi_static_select') {
    const initial = (element.initial_options ?? []).map(({ value }) => value);
    const options = (element.options ?? []).map(({ text, value }) =>
      el('option', { value, selected: initial.includes(value) }, decode(text.text)),
    );
    return el('select', { ...attributes, multiple: true, size: Math.min(options.length, 4) }, ...options);
  }
  if (element.type === 'datetimepicker') {
    const value =
      element.initial_date_time === undefined ? undefined : localTime(new Date(element.initial_date_time * 1000));
    return el('input', { ...attributes, type: 'datetime-local', value });
  }
  if (element.type !== 'plain_text_input') return el('p', { class: 'muted' }, `The demo has no ${element.type} input.`);
  const limits = { maxlength: element.max_length, minlength: element.min_length };
  const shared = { ...attributes, ...limits, placeholder: decode(element.placeholder?.text ?? '') };
  return element.multiline
    ? el('textarea', { ...shared, rows: 3 }, element.initial_value)
    : el('input', { ...shared, value: element.initial_value, autocomplete: 'off' });
}

/** The control is named after its block, so a form's data is a submission's values. */
export function inputBlock(block: InputBlock, index: number, context: Context): HTMLElement {
  const name = block.block_id ?? `block-${index}`;
  const id = `input-${index}`;
  return el(
    'div',
    { class: 'field' },
    el('label', { for: id }, decode(block.label.text), block.optional && el('span', { class: 'muted' }, ' (optional)')),
    control(block, { id, name, required: !block.optional, 'aria-describedby': `${id}-error` }, context),
    block.hint && el('p', { class: 'muted' }, decode(block.hint.text)),
    el('p', { id: `${id}-error`, class: 'error', role: 'alert', 'data-error-for': name }),
  );
}

export function showErrors(form: HTMLFormElement, errors: Record<string, string>): void {
  for (const line of form.querySelectorAll<HTMLElement>('[data-error-for]')) {
    line.textContent = errors[line.dataset.errorFor ?? ''] ?? '';
    line.parentElement?.querySelector('[name]')?.setAttribute('aria-invalid', String(line.textContent !== ''));
  }
}
