/** The called end of setting up an association. */
import { findSyntax } from '../../dicom/tables/transfer-syntaxes.js';
import {
  CONTEXT_RESULT,
  type ContextAnswer,
  type ProposedContext,
  type ReceivedProposal,
  type Rejection,
} from './association.js';
import { unexpected, type Connection } from './connection.js';
import { Link, type LinkOptions } from './link.js';
import type { AcceptedContext } from './messages.js';

export async function awaitProposal(connection: Connection): Promise<ReceivedProposal> {
  const unit = await connection.next();
  if (unit.kind !== 'propose') throw unexpected(unit);
  return unit.proposal;
}

export function rejectProposal(connection: Connection, rejection: Rejection): void {
  connection.pdus.reject(rejection);
  connection.close('Rejected');
}

export function acceptProposal(
  connection: Connection,
  proposal: ReceivedProposal,
  answers: ContextAnswer[],
  options: Pick<LinkOptions, 'idleMs' | 'onRequest'>,
): Link {
  connection.pdus.accept(answers);
  const contexts = acceptedContexts(proposal.contexts, answers, true);
  return new Link(connection, { ...options, contexts, peerMaxPduLength: proposal.maxPduLength, incoming: true });
}

export function acceptedContexts(
  proposed: ProposedContext[],
  answers: ContextAnswer[],
  incoming: boolean,
): AcceptedContext[] {
  return proposed.flatMap(({ id, sopClass, syntaxes }) => {
    const answer = answers.find((candidate) => candidate.id === id && candidate.result === CONTEXT_RESULT.accepted);
    const syntax = answer?.syntax && syntaxes.includes(answer.syntax) ? findSyntax(answer.syntax) : undefined;
    const { user, provider } = answer?.roles ?? { user: true, provider: false };
    return syntax
      ? [{ id, sopClass, syntax, weUse: incoming ? provider : user, weProvide: incoming ? user : provider }]
      : [];
  });
}
