import type { JsonObject } from '../json.js';
import type { Inspection } from './inspection.js';

const CONTAINERS = new Set<unknown>(['rich_text_section', 'rich_text_quote', 'rich_text_preformatted']);
const REQUIRED_FIELD = new Map<unknown, string>([
  ['text', 'text'],
  ['link', 'url'],
  ['user', 'user_id'],
  ['channel', 'channel_id'],
  ['usergroup', 'usergroup_id'],
  ['emoji', 'name'],
  ['broadcast', 'range'],
  ['date', 'format'],
]);

function checkInlines(check: Inspection, path: string, container: JsonObject): void {
  for (const [at, inline] of check.list(`${path}.elements`, container.elements, 1, Infinity)) {
    const field = REQUIRED_FIELD.get(inline.type);
    if (field) check.characters += check.string(`${at}.${field}`, inline[field], Infinity);
    else check.report(at, `has an unknown type: ${String(inline.type)}`);
  }
}

/** Rich text is not escaped and has no limit of its own, but it counts toward the message's total. */
export function checkRichText(check: Inspection, path: string, block: JsonObject): void {
  for (const [at, part] of check.list(`${path}.elements`, block.elements, 1, Infinity)) {
    if (CONTAINERS.has(part.type)) checkInlines(check, at, part);
    else if (part.type === 'rich_text_list') {
      if (part.style !== 'bullet' && part.style !== 'ordered') check.report(`${at}.style`, 'must be bullet or ordered');
      for (const [itemPath, item] of check.list(`${at}.elements`, part.elements, 1, Infinity)) {
        if (item.type === 'rich_text_section') checkInlines(check, itemPath, item);
        else check.report(itemPath, 'must be a rich_text_section');
      }
    } else check.report(at, `has an unknown type: ${String(part.type)}`);
  }
}
