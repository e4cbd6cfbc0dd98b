import { asList, asObject, asText, isObject, type JsonObject, objectsIn } from '../json.js';
import { checkBlocks } from './block-limits.js';
import { ID_LENGTH } from './element-limits.js';
import { Inspection } from './inspection.js';
import type { Surface } from './types.js';

export interface Problem {
  /** The error that Slack answers with. */
  code: string;
  detail: string;
}

interface Payload {
  text?: unknown;
  blocks?: unknown;
}

export const EDIT_TEXT_BYTES = 4000;
export const POST_TEXT_BYTES = 40_000;
const MESSAGE_CHARACTERS = 10_000;
const MODAL_LABEL_LENGTH = 24;
const PRIVATE_METADATA_LENGTH = 3000;

export function messageProblems({ text, blocks }: Payload, textBytes: number): Problem[] {
  const check = new Inspection();
  checkBlocks(check, blocks ?? [], 'message');
  const problems = check.problems.map((detail) => ({ code: 'invalid_blocks', detail }));
  if (check.characters > MESSAGE_CHARACTERS) {
    const detail = `blocks hold ${check.characters} characters, over the limit of ${MESSAGE_CHARACTERS}`;
    problems.push({ code: 'msg_blocks_too_long', detail });
  }
  const bytes = Buffer.byteLength(asText(text));
  if (bytes > textBytes) {
    problems.push({ code: 'msg_too_long', detail: `text has ${bytes} bytes, over the limit of ${textBytes}` });
  }
  if (bytes === 0 && asList(blocks).length === 0) problems.push({ code: 'no_text', detail: 'the message is empty' });
  return problems;
}

export function metadataProblems(metadata: unknown): Problem[] {
  if (metadata === undefined) return [];
  const { event_type: type, event_payload: payload } = asObject(metadata);
  if (/^[\w-]{1,255}$/.test(asText(type)) && isObject(payload)) return [];
  const detail = 'metadata needs an event_payload, and an event_type of letters, digits, _ and - (no period)';
  return [{ code: 'invalid_metadata_format', detail }];
}

export function viewProblems(view: JsonObject, surface: 'modal' | 'home'): Problem[] {
  const check = new Inspection();
  if (view.type !== surface) check.report('type', `must be ${surface}`);
  checkBlocks(check, view.blocks, surface);
  check.optionalString('callback_id', view.callback_id || undefined, ID_LENGTH);
  check.optionalString('private_metadata', view.private_metadata || undefined, PRIVATE_METADATA_LENGTH);
  if (surface === 'modal') {
    const hasInputs = objectsIn(view.blocks).some((block) => block.type === 'input');
    check.plainText('title', view.title, MODAL_LABEL_LENGTH);
    if (hasInputs || view.submit !== undefined) check.plainText('submit', view.submit, MODAL_LABEL_LENGTH);
    if (view.close !== undefined) check.plainText('close', view.close, MODAL_LABEL_LENGTH);
  }
  return check.problems.map((detail) => ({ code: 'invalid_arguments', detail }));
}

/** Every limit that the text and blocks break. The text is held to an edit's limit, which is the tighter one. */
export function validateMessage(payload: Payload, surface: Surface = 'message'): string[] {
  if (surface === 'message') {
    return messageProblems(payload, EDIT_TEXT_BYTES).map(({ code, detail }) => `${code}: ${detail}`);
  }
  const check = new Inspection();
  checkBlocks(check, payload.blocks, surface);
  return check.problems.map((detail) => `invalid_arguments: ${detail}`);
}
