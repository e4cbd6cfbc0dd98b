import { type JsonObject, tryParse } from '../json.js';
import { APP_TOKEN, BOT_TOKEN } from './identity.js';
import { accountMethods } from './methods/account.js';
import { chatMethods } from './methods/chat.js';
import { conversationMethods } from './methods/conversations.js';
import { fileMethods } from './methods/files.js';
import { requireScope } from './methods/method.js';
import { viewMethods } from './methods/views.js';
import { Refusal } from './refusal.js';
import type { Args } from './types.js';
import type { Workspace } from './workspace.js';

const METHODS = new Map(
  Object.entries({ ...accountMethods, ...chatMethods, ...conversationMethods, ...fileMethods, ...viewMethods }),
);
const JSON_FIELDS = ['blocks', 'files', 'metadata', 'view'];
const BOOLEAN_FIELDS = [
  'exclude_archived',
  'include_all_metadata',
  'inclusive',
  'link_names',
  'mrkdwn',
  'reply_broadcast',
  'unfurl_links',
  'unfurl_media',
];

/** A form carries only strings; this restores what the caller passed. */
export function decodeArgs(fields: JsonObject): Args {
  const args = { ...fields };
  for (const name of JSON_FIELDS) {
    const value = args[name];
    if (typeof value === 'string') args[name] = tryParse(value) ?? value;
  }
  for (const name of BOOLEAN_FIELDS) {
    if (name in args) args[name] = ['true', '1'].includes(String(args[name]));
  }
  return args;
}

function authenticate(name: string, token: unknown): void {
  if (!token) throw new Refusal('not_authed');
  if (token !== BOT_TOKEN && token !== APP_TOKEN) throw new Refusal('invalid_auth');
  const expected = name === 'apps.connections.open' ? APP_TOKEN : BOT_TOKEN;
  if (token !== expected) throw new Refusal('not_allowed_token_type');
}

export function callMethod(workspace: Workspace, name: string, token: unknown, args: Args): JsonObject {
  const method = METHODS.get(name);
  if (!method) throw new Refusal('unknown_method');
  authenticate(name, token);
  if (method.scope) requireScope(workspace, method.scope);
  if (method.perMinute) workspace.limiter?.countCall(name, method.perMinute);
  return method.run(workspace, args);
}
