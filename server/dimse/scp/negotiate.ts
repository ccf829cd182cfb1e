/** Our answer to a proposed association. */
import type { DicomCaller } from '../../access/callers.js';
import type { ContextRecord } from '../../contract/devices.js';
import { findSyntax, type TransferSyntax } from '../../dicom/tables/transfer-syntaxes.js';
import { sopClassName } from '../classes.js';
import { APPLICATION_CONTEXT, CONTEXT_RESULT, REJECTIONS } from '../link/association.js';
import type { ContextAnswer, ProposedContext, ReceivedProposal, Rejection } from '../link/association.js';
import { chooseMessageSyntax, chooseStorageSyntax } from '../syntaxes.js';
import { commitmentProvider } from './commitment.js';
import type { Provider } from './provider.js';
import type { ProviderOf } from './providers.js';
import { storeProvider } from './store.js';

export interface Decision {
  rejection?: Rejection;
  answers: Answer[];
  /** Why the association or a service was refused, with the remedy. */
  refusal?: string;
}

interface Answer extends ContextAnswer {
  refusal?: string;
}

export interface Situation {
  aeTitle: string;
  caller: DicomCaller;
  providerOf: ProviderOf;
  /** Why no further association can be taken now. */
  busy: string | undefined;
}

export function negotiate(proposal: ReceivedProposal, situation: Situation): Decision {
  const reject = (rejection: Rejection, refusal: string): Decision => ({ rejection, refusal, answers: [] });
  if ((proposal.protocolVersion & 1) === 0)
    return reject(REJECTIONS.protocolVersion, 'It does not speak version 1 of the DICOM protocol');
  if (proposal.applicationContext !== APPLICATION_CONTEXT) {
    return reject(
      REJECTIONS.applicationContext,
      `Its application context is "${proposal.applicationContext}", not DICOM's`,
    );
  }
  if (proposal.calledTitle !== situation.aeTitle) {
    return reject(
      REJECTIONS.calledTitle,
      `It called "${proposal.calledTitle}": set the called AE title on the device to ${situation.aeTitle}`,
    );
  }
  if (situation.busy) return reject(REJECTIONS.localLimit, situation.busy);

  const answers: Answer[] = [];
  const coveredClasses = new Set<string>();
  for (const context of proposal.contexts) {
    const answer = answerContext(context, situation, coveredClasses.has(context.sopClass));
    if (answer.syntax && chooseMessageSyntax([answer.syntax])) coveredClasses.add(context.sopClass);
    answers.push(answer);
  }
  const forbidden = answers.find(({ result }) => result === CONTEXT_RESULT.notAllowed);
  if (answers.some(({ result }) => result === CONTEXT_RESULT.accepted)) return { answers, refusal: forbidden?.refusal };
  // A rejection is what a device reports most clearly, but only context results can say that a class is unknown.
  return { answers, refusal: (forbidden ?? answers[0])?.refusal, rejection: forbidden && REJECTIONS.callingTitle };
}

export function contextRecords({ contexts }: ReceivedProposal, { answers }: Decision): ContextRecord[] {
  return contexts.map(({ id, sopClass, syntaxes }, index) => ({
    id,
    sopClass,
    sopClassName: sopClassName(sopClass),
    proposed: syntaxes.slice(0, 128),
    accepted: answers[index]?.syntax ?? null,
    refusal: answers[index] ? (answers[index].refusal ?? null) : 'The association was rejected',
  }));
}

/** `isCovered` says that an earlier context of its class has an uncompressed syntax. */
function answerContext(
  { id, sopClass, syntaxes, roles }: ProposedContext,
  { caller, providerOf }: Situation,
  isCovered: boolean,
): Answer {
  const provider = providerOf(sopClass);
  if (!provider) {
    const refusal = `${sopClassName(sopClass)} is not offered${sopClassName(sopClass) === sopClass ? '. If it is a storage class, add it on the Devices page' : ''}`;
    return { id, result: CONTEXT_RESULT.unknownClass, refusal };
  }
  const refusal = provider.needs && caller.refusalOf(provider.needs);
  const granted = {
    user: (roles?.user ?? true) && !refusal,
    provider: Boolean(roles?.provider) && mayProvide(caller, provider),
  };
  if (!granted.user && !granted.provider) {
    const reason = roles?.provider && provider === storeProvider ? caller.refusalOf('retrieve') : refusal;
    if (reason) return { id, result: CONTEXT_RESULT.notAllowed, refusal: reason };
    return { id, result: CONTEXT_RESULT.noReason, refusal: 'It asked for a role in this class that it cannot have' };
  }
  const syntax =
    provider !== storeProvider
      ? chooseMessageSyntax(syntaxes)
      : granted.user
        ? chooseStorageSyntax(syntaxes)
        : chooseSendingSyntax(syntaxes, isCovered);
  if (!syntax)
    return { id, result: CONTEXT_RESULT.unknownSyntaxes, refusal: 'None of its transfer syntaxes is supported' };
  return { id, result: CONTEXT_RESULT.accepted, syntax: syntax.uid, roles: roles && granted };
}

/** A caller provides storage to take the objects of its C-GET, and commitment to report on what we asked of it. */
function mayProvide(caller: DicomCaller, provider: Provider): boolean {
  if (provider === storeProvider) return !caller.refusalOf('retrieve');
  return provider === commitmentProvider && caller.device !== undefined;
}

/**
 * For C-GET, where the objects are not known yet. A class first gets a syntax that we can make from any other; its
 * further contexts get the caller's first choice, in which an object that is stored so goes untouched.
 */
function chooseSendingSyntax(offered: string[], isCovered: boolean): TransferSyntax | undefined {
  return (isCovered ? undefined : chooseMessageSyntax(offered)) ?? offered.map(findSyntax).find(Boolean);
}
