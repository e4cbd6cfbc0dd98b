import { EventEmitter, once } from 'node:events';
import type { Server } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import { SECOND } from '../../runtime/clock.js';
import { asObject, asText, type JsonObject, tryParse } from '../json.js';
import { APP_ID } from './identity.js';
import type { EnvelopeType } from './types.js';

// These are in real time: the Socket Mode client keeps its own timers, which no injected clock moves.
export const ACK_DEADLINE_MS = 3 * SECOND;
const PING_EVERY_MS = 5 * SECOND;
const CLOSE_HANDSHAKE_MS = 200;

interface AwaitedAck {
  socket: WebSocket;
  resolve(payload: unknown): void;
  reject(error: Error): void;
}

/** The server's side of Socket Mode. */
export class SocketHub {
  private readonly server: WebSocketServer;
  private readonly connections = new EventEmitter().setMaxListeners(0);
  private readonly awaited = new Map<string, AwaitedAck>();
  private readonly pinger: NodeJS.Timeout;
  private live: WebSocket[] = [];
  private envelopes = 0;

  constructor(httpServer: Server) {
    this.server = new WebSocketServer({ server: httpServer, path: '/link' });
    this.server.on('connection', (socket) => this.welcome(socket));
    this.pinger = setInterval(() => {
      for (const socket of this.live) socket.ping();
    }, PING_EVERY_MS).unref();
  }

  get count(): number {
    return this.live.length;
  }

  async whenConnected(count: number): Promise<void> {
    while (this.count < count) await once(this.connections, 'opened');
  }

  async deliver(type: EnvelopeType, payload: JsonObject): Promise<unknown> {
    const socket = this.live[this.envelopes % this.live.length];
    if (!socket) throw new Error('The bot has no socket connected');
    this.envelopes += 1;
    const id = `envelope-${this.envelopes}`;
    const ack = new Promise((resolve, reject) => this.awaited.set(id, { socket, resolve, reject }));
    const deadline = setTimeout(
      () => this.awaited.get(id)?.reject(new Error('The bot did not ack within 3 s')),
      ACK_DEADLINE_MS,
    );
    socket.send(JSON.stringify({ type, envelope_id: id, payload, accepts_response_payload: type !== 'events_api' }));
    try {
      return await ack;
    } finally {
      clearTimeout(deadline);
      this.awaited.delete(id);
    }
  }

  /**
   * Asks every socket to reconnect, as Slack does every few hours. The old sockets stay in use until the returned
   * function closes them.
   */
  refresh(reason: 'warning' | 'refresh_requested'): () => void {
    const old = [...this.live];
    for (const socket of old) socket.send(JSON.stringify({ type: 'disconnect', reason }));
    return () => {
      this.live = this.live.filter((socket) => !old.includes(socket));
      for (const socket of old) socket.close();
    };
  }

  drop(): void {
    this.live = [];
    for (const socket of this.server.clients) socket.terminate();
  }

  /** A paused socket reads nothing, so it answers neither a ping nor a close. */
  silence(): void {
    for (const socket of this.live) socket.pause();
    this.live = [];
  }

  /** Tries a close handshake first, since a client reports a socket that is cut off as an error. */
  async close(): Promise<void> {
    clearInterval(this.pinger);
    const signal = AbortSignal.timeout(CLOSE_HANDSHAKE_MS);
    const handshakes = this.live.map((socket) => once(socket, 'close', { signal }));
    for (const socket of this.live) socket.close();
    await Promise.allSettled(handshakes);
    this.drop();
    this.server.close();
  }

  private welcome(socket: WebSocket): void {
    socket.on('message', (data) => {
      const ack = asObject(tryParse(data.toString()));
      this.awaited.get(asText(ack.envelope_id))?.resolve(ack.payload ?? {});
    });
    socket.on('error', () => socket.terminate());
    socket.on('close', () => {
      this.live = this.live.filter((other) => other !== socket);
      for (const ack of this.awaited.values()) {
        if (ack.socket === socket) ack.reject(new Error('The socket closed before the bot acked'));
      }
    });
    this.live.push(socket);
    socket.send(JSON.stringify({ type: 'hello', num_connections: this.count, connection_info: { app_id: APP_ID } }));
    socket.ping();
    this.connections.emit('opened');
  }
}
