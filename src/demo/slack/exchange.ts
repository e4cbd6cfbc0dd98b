import type { ServerResponse } from 'node:http';
import type { JsonObject } from '../json.js';
import { resetConnection, retryAfterHeader, send, sendJson } from '../loopback.js';
import { RateLimited, Refusal } from './refusal.js';
import type { Args, Fault } from './types.js';
import type { Workspace } from './workspace.js';

export interface Exchange {
  method: string;
  args: Args;
  /** The Web API refuses with a 200 and `ok: false`; the other endpoints use an HTTP status. */
  style: 'web-api' | 'hook';
  apply(): JsonObject;
}

const HOOK_STATUS: Record<string, number> = { used_url: 404, expired_url: 404, file_not_found: 404 };

function attempt(exchange: Exchange): JsonObject | Refusal {
  try {
    return exchange.apply();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

function answer(
  workspace: Workspace,
  response: ServerResponse,
  { style }: Exchange,
  result: JsonObject | Refusal,
): void {
  const scopes = { 'x-oauth-scopes': workspace.scopes.join(',') };
  if (result instanceof RateLimited) {
    sendJson(response, 429, { ok: false, error: result.code }, retryAfterHeader(result.retryAfterSeconds));
  } else if (result instanceof Refusal) {
    const status = style === 'hook' ? (HOOK_STATUS[result.code] ?? 400) : 200;
    sendJson(response, status, { ok: false, error: result.code, ...result.extra }, scopes);
  } else if (style === 'hook') send(response, 200, 'text/plain', 'ok');
  else sendJson(response, 200, { ok: true, ...result }, scopes);
}

async function answerWithFault(
  workspace: Workspace,
  response: ServerResponse,
  exchange: Exchange,
  fault: Fault,
): Promise<void> {
  switch (fault.kind) {
    case 'status': {
      const error = fault.status === 429 ? 'ratelimited' : `http_${fault.status}`;
      return sendJson(response, fault.status, { ok: false, error }, retryAfterHeader(fault.retryAfter));
    }
    case 'error':
      return answer(workspace, response, exchange, new Refusal(fault.error));
    case 'garbage':
      return send(response, 200, 'text/html', '<html><body><h1>Something went wrong</h1></body></html>');
    case 'reset':
      return resetConnection(response);
    case 'lost-reply':
      attempt(exchange);
      return resetConnection(response);
    case 'hold': {
      const result = attempt(exchange);
      await fault.until;
      return answer(workspace, response, exchange, result);
    }
  }
}

/** Serves every request: emits a 'call' event, records the call, then answers normally or with an injected fault. */
export async function serveExchange(workspace: Workspace, response: ServerResponse, exchange: Exchange): Promise<void> {
  const { method, args } = exchange;
  workspace.events.emit('call', { method, args });
  const fault = workspace.faults.take({ method, args }) ?? workspace.chooseFault?.(method, args);
  const call = { method, args, at: workspace.clock.now(), outcome: fault?.kind ?? 'ok' };
  workspace.calls.push(call);
  if (fault) return answerWithFault(workspace, response, exchange, fault);
  const result = attempt(exchange);
  if (result instanceof Refusal) call.outcome = result.code;
  answer(workspace, response, exchange, result);
}
