import { withoutControlCharacters } from '../../analyticsos/fields.js';
import type { WorkOrder } from './repairs.js';

export const LONGEST_ORDER_NUMBER = 60;
export const LONGEST_ORDER_LINK = 1000;

/** Checks a work order from a form, a command or a webhook's reply. Undefined if its number or its link is invalid. */
export function readWorkOrder(rawNumber: string, rawLink: string): WorkOrder | undefined {
  const [number, link] = [withoutControlCharacters(rawNumber).replace(/\s+/g, ' ').trim(), rawLink.trim()];
  const isLink = /^https?:\/\/[!-~]+$/i.test(link) && URL.canParse(link) && link.length <= LONGEST_ORDER_LINK;
  const isValid = number !== '' && number.length <= LONGEST_ORDER_NUMBER && (link === '' || isLink);
  return isValid ? { number, link: link || null } : undefined;
}
