import { asObject, asText, type JsonObject, objectsIn } from '../json.js';
import { blockIdOf } from './read-blocks.js';
import type { View } from './types.js';

function inputState(element: JsonObject, entered: string | undefined): JsonObject {
  if (element.type === 'users_select') return { type: element.type, selected_user: entered || null };
  if (element.type === 'datetimepicker') {
    const seconds = entered === undefined ? element.initial_date_time : Number(entered);
    return { type: element.type, selected_date_time: seconds || null };
  }
  if (element.type === 'multi_static_select') {
    const chosen = entered
      ?.split(',')
      .flatMap((one) => objectsIn(element.options).filter(({ value }) => value === one));
    return { type: element.type, selected_options: chosen ?? element.initial_options ?? [] };
  }
  if (element.type !== 'static_select') {
    return { type: element.type, value: (entered ?? element.initial_value) || null };
  }
  if (entered === undefined) return { type: element.type, selected_option: element.initial_option ?? null };
  // A value that was not on offer is passed on, so that a test can check that the bot distrusts it.
  const option = objectsIn(element.options).find(({ value }) => value === entered) ?? {
    text: { type: 'plain_text', text: entered },
    value: entered,
  };
  return { type: element.type, selected_option: entered === '' ? null : option };
}

/**
 * A submission's `state.values`. An input that is not in `entered` keeps its initial value. Several choices are
 * separated by commas.
 */
export function formState(view: View, entered: Record<string, string>): JsonObject {
  const values: JsonObject = {};
  for (const [index, block] of view.blocks.entries()) {
    if (block.type !== 'input') continue;
    const id = blockIdOf(block, index);
    const element = asObject(block.element);
    values[id] = { [asText(element.action_id) || 'action-0']: inputState(element, entered[id]) };
  }
  const unknown = Object.keys(entered).find((id) => !(id in values));
  if (unknown) throw new Error(`The modal has no input "${unknown}", only: ${Object.keys(values).join(', ')}`);
  return values;
}
