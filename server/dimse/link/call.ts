/** The calling end of setting up an association. */
import { acceptedContexts } from './accept.js';
import type { ContextAnswer, PeerDetails, Proposal, Rejection } from './association.js';
import { unexpected, type Connection } from './connection.js';
import { Link, type LinkOptions } from './link.js';

export type Reply = { link: Link; answers: ContextAnswer[]; peer: PeerDetails } | { rejection: Rejection };

export async function propose(
  connection: Connection,
  proposal: Proposal,
  options: Pick<LinkOptions, 'idleMs' | 'onRequest'>,
): Promise<Reply> {
  connection.pdus.propose(proposal);
  const unit = await connection.next();
  if (unit.kind === 'reject') {
    connection.close('Rejected');
    return unit;
  }
  if (unit.kind !== 'accept') throw unexpected(unit);
  const contexts = acceptedContexts(proposal.contexts, unit.answers, false);
  return {
    ...unit,
    link: new Link(connection, { ...options, contexts, peerMaxPduLength: unit.peer.maxPduLength, incoming: false }),
  };
}
