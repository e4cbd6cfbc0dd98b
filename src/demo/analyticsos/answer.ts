import type { ServerResponse } from 'node:http';
import { type Headers, resetConnection, retryAfterHeader, send, sendJson } from '../loopback.js';

export type Fault =
  | { kind: 'status'; status: number; retryAfter?: number; body?: object }
  /** A 200 with this body. */
  | { kind: 'body'; body: string; contentType?: string }
  /** Half of the right body, and then the connection closes. */
  | { kind: 'cut-off' }
  | { kind: 'reset' }
  /** The reply is worked out at once and sent late. */
  | { kind: 'hold'; until: Promise<void> };

export interface Answer {
  status: number;
  body: string;
  headers?: Headers;
  /** Called just before the body is written whole. */
  onWrite?: () => void;
}

const JSON_TYPE = 'application/json; charset=utf-8';

export function jsonAnswer(status: number, body: object): Answer {
  return { status, body: JSON.stringify(body) };
}

/** The status that the client will see: 0 when it sees none. */
export function statusOf(answer: Answer, fault: Fault | undefined): number {
  if (fault?.kind === 'status') return fault.status;
  if (fault?.kind === 'reset') return 0;
  return fault?.kind === 'body' ? 200 : answer.status;
}

export async function sendAnswer(response: ServerResponse, answer: Answer, fault: Fault | undefined): Promise<void> {
  switch (fault?.kind) {
    case 'status':
      return sendJson(
        response,
        fault.status,
        fault.body ?? { message: `HTTP ${fault.status}` },
        retryAfterHeader(fault.retryAfter),
      );
    case 'body':
      return send(response, 200, fault.contentType ?? JSON_TYPE, fault.body);
    case 'reset':
      return resetConnection(response);
    case 'cut-off': {
      const bytes = Buffer.from(answer.body);
      response.writeHead(answer.status, { 'content-type': JSON_TYPE, 'content-length': bytes.length });
      response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
      return;
    }
    case 'hold':
      await fault.until;
  }
  if (response.destroyed) return;
  answer.onWrite?.();
  send(response, answer.status, JSON_TYPE, answer.body, answer.headers);
}
