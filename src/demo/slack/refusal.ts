/** Thrown by a method to answer `{ok: false, error: code}`. */
export class Refusal extends Error {
  constructor(
    readonly code: string,
    readonly extra: Record<string, unknown> = {},
  ) {
    super(code);
  }
}

export class RateLimited extends Refusal {
  constructor(readonly retryAfterSeconds: number) {
    super('ratelimited');
  }
}
