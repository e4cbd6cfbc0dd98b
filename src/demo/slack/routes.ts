import type { IncomingMessage } from 'node:http';
import { asObject, asText, type JsonObject, objectsIn, tryParse } from '../json.js';
import { bearerToken, type Handler, readBody, readFields, send } from '../loopback.js';
import { type Exchange, serveExchange } from './exchange.js';
import { DEFAULT_CHANNEL } from './identity.js';
import { messageProblems, POST_TEXT_BYTES } from './limits.js';
import { receiveUpload } from './methods/files.js';
import type { ResponseUrls } from './response-urls.js';
import type { Args } from './types.js';
import { callMethod, decodeArgs } from './web-api.js';
import { contentOf } from './wire-format.js';
import type { Workspace } from './workspace.js';

async function readJson(request: IncomingMessage): Promise<Args> {
  return asObject(tryParse((await readBody(request)).toString()));
}

async function readUpload(request: IncomingMessage): Promise<Buffer> {
  const body = await readBody(request);
  const type = request.headers['content-type'] ?? '';
  if (!type.startsWith('multipart/')) return body;
  const form = await new Response(new Uint8Array(body), { headers: { 'content-type': type } }).formData();
  const file = [...form.values()].find((value) => typeof value !== 'string');
  return Buffer.from((await file?.arrayBuffer()) ?? new ArrayBuffer(0));
}

function postFromWebhook(workspace: Workspace, args: Args): JsonObject {
  // Alertmanager puts everything in an attachment.
  const [attachment] = objectsIn(args.attachments);
  const text = asText(args.text || attachment?.fallback || attachment?.title || attachment?.text);
  const problems = messageProblems({ text, blocks: args.blocks }, POST_TEXT_BYTES);
  workspace.admit('webhook', attachment ? [] : problems, args.blocks);
  workspace.store.post({ channel: DEFAULT_CHANNEL, ...contentOf(args), text });
  return {};
}

export function slackRoutes(workspace: Workspace, responseUrls: ResponseUrls): Handler {
  async function read(request: IncomingMessage, url: URL): Promise<Exchange | undefined> {
    const [, route, name = ''] = url.pathname.split('/');
    switch (route) {
      case 'api': {
        const { token, ...fields }: Args = { ...Object.fromEntries(url.searchParams), ...(await readFields(request)) };
        const args = decodeArgs(fields);
        const apply = (): JsonObject => callMethod(workspace, name, bearerToken(request) ?? token, args);
        return { method: name, args, style: 'web-api', apply };
      }
      case 'respond': {
        const args = await readJson(request);
        return { method: 'response_url', args, style: 'hook', apply: () => responseUrls.respond(name, args) };
      }
      case 'upload': {
        const bytes = await readUpload(request);
        const args = { file_id: name, length: bytes.length };
        return { method: 'upload', args, style: 'hook', apply: () => receiveUpload(workspace, name, bytes) };
      }
      case 'webhook': {
        const args = await readJson(request);
        return { method: 'webhook', args, style: 'hook', apply: () => postFromWebhook(workspace, args) };
      }
      default:
        return undefined;
    }
  }

  return async (request, response, url) => {
    const exchange = await read(request, url);
    if (exchange) await serveExchange(workspace, response, exchange);
    else send(response, 404, 'text/plain', 'Not found');
  };
}
