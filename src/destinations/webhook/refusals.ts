import type { Refusal } from '../../delivery/destination.js';
import { type DestinationReply, refusalFor } from '../../delivery/http.js';

export const SETTING = 'AOS_WEBHOOK_URL';

interface Sent {
  type: string;
  hasLogin: boolean;
}

function adviceFor(status: number, { type, hasLogin }: Sent): string {
  const typeAdvice = `The receiver does not take this ${type}. Have it answer 2xx to the types that it ignores.`;
  if (status < 400) return 'Redirects are not followed: give the final address.';
  switch (status) {
    case 400:
      return `${typeAdvice} If it refuses every type, check that it has the same AOS_WEBHOOK_SECRET.`;
    case 401:
      return hasLogin
        ? `Check the user and password in ${SETTING}. If they are right, the receiver is refusing the signature.`
        : `If the receiver wants a login, put user:password@ before the host in ${SETTING}. If not, check that it has the same AOS_WEBHOOK_SECRET.`;
    case 403:
      return `Check that its firewall lets this machine in${hasLogin ? ', that the user may post there' : ''}, and that it has the same AOS_WEBHOOK_SECRET.`;
    case 404:
    case 405:
      return 'Nothing takes a POST at that address. Check its path.';
    case 407:
      return 'The proxy wants a login. Put user:password@ in HTTPS_PROXY.';
    case 413:
      return `This ${type} is larger than the receiver allows. Raise its limit.`;
    case 415:
      return 'The receiver must take application/json.';
    case 422:
      return typeAdvice;
    default:
      return `The receiver refused this ${type}. Its own log should say why.`;
  }
}

/** Classifies a reply other than 2xx. A 410 stops the webhook until a restart; after any other, it is tried again. */
export function refusalOf(reply: DestinationReply, sent: Sent): Refusal {
  const { status } = reply;
  if (status === 410)
    return refusalFor(reply, 'gone', SETTING, 'That means stop, so nothing more is sent until the bot restarts.');
  if ([408, 425, 429].includes(status) || status >= 500) return refusalFor(reply, 'later', SETTING);
  return refusalFor(reply, 'setup', SETTING, adviceFor(status, sent));
}
