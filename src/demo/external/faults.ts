import type { ServerResponse } from 'node:http';
import { type Headers, resetConnection, send } from '../loopback.js';

export type Fault = { kind: 'status'; status: number; headers?: Headers } | { kind: 'lost-reply' } | { kind: 'hang' };
export type FaultChooser = () => Fault | undefined;

/**
 * Serves a request, with `fault` if there is one. `accept` does the request's work, and returns a function that sends
 * the reply.
 */
export function serveWithFault(fault: Fault | undefined, response: ServerResponse, accept: () => () => void): void {
  if (fault?.kind === 'hang') return;
  if (fault?.kind === 'status') send(response, fault.status, 'text/plain', 'No.', fault.headers);
  else {
    const answer = accept();
    if (fault) resetConnection(response);
    else answer();
  }
}
