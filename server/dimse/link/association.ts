/** What two ends say to each other to set up an association (PS3.8 9.3), free of any library's types. */

export const APPLICATION_CONTEXT = '1.2.840.10008.3.1.1.1';

/** The roles of the end that asks for the association (PS3.7 D.3.3.4). */
export interface Roles {
  user: boolean;
  provider: boolean;
}

export interface ProposedContext {
  id: number;
  sopClass: string;
  syntaxes: string[];
  /** Without role selection, the asking end is the user. */
  roles?: Roles;
}

export interface Proposal {
  callingTitle: string;
  calledTitle: string;
  contexts: ProposedContext[];
}

export interface PeerDetails {
  /** 0 for no limit. */
  maxPduLength: number;
  implementation: string;
}

export interface ReceivedProposal extends Proposal, PeerDetails {
  applicationContext: string;
  protocolVersion: number;
}

/** PS3.8 Table 9-18. */
export const CONTEXT_RESULT = { accepted: 0, notAllowed: 1, noReason: 2, unknownClass: 3, unknownSyntaxes: 4 } as const;

export interface ContextAnswer {
  id: number;
  result: number;
  syntax?: string;
  roles?: Roles;
}

export interface Rejection {
  /** 1 for permanent, 2 for transient. */
  result: number;
  source: number;
  reason: number;
}

/** PS3.8 Table 9-21. */
export const REJECTIONS = {
  noReason: { result: 1, source: 1, reason: 1, words: 'no reason given' },
  applicationContext: { result: 1, source: 1, reason: 2, words: 'application context not supported' },
  callingTitle: { result: 1, source: 1, reason: 3, words: 'calling AE title not recognised' },
  calledTitle: { result: 1, source: 1, reason: 7, words: 'called AE title not recognised' },
  protocolVersion: { result: 1, source: 2, reason: 2, words: 'protocol version not supported' },
  congestion: { result: 2, source: 3, reason: 1, words: 'temporary congestion' },
  localLimit: { result: 2, source: 3, reason: 2, words: 'local limit exceeded' },
} satisfies Record<string, Rejection & { words: string }>;

export function describeRejection({ source, reason }: Rejection): string {
  return (
    Object.values(REJECTIONS).find((known) => known.source === source && known.reason === reason) ?? REJECTIONS.noReason
  ).words;
}

/** PS3.8 Table 9-26. */
export const ABORT_REASON = { unspecified: 0, unknownPdu: 1, unexpectedPdu: 2, invalidParameter: 6 } as const;

/** The peer broke the protocol, and the association must be aborted. */
export class ProtocolError extends Error {
  constructor(
    message: string,
    readonly reason: number = ABORT_REASON.invalidParameter,
  ) {
    super(message);
  }
}

/** The association ended before what was asked of it was done. */
export class LinkClosed extends Error {}
