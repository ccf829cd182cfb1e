/** Fixed limits on input, each well above real use. docs/reference.md lists them; adjustable ones are in settings.ts. */
export const MB = 1024 * 1024;

export const LIMITS = {
  /** What we advertise as the longest P-DATA PDU. */
  pduBytes: MB,
  /** Senders that ignore what we advertise are borne with up to here. */
  toleratedPduBytes: 16 * MB,
  associatePduBytes: MB,
  commandBytes: 64 * 1024,
  /** A data set that is not a stored object: a query, a commitment request. */
  identifierBytes: 32 * MB,
  fileMetaBytes: MB,
  sequenceDepth: 64,
  /** Elements, items and fragments in one data set. */
  elements: 2_000_000,
  /** Everything in a data set but its large binary values. */
  headerBytes: 128 * MB,
  inflatedBytes: 4096 * MB,
  frameBytes: 512 * MB,
  /** Of a UID. The standard allows 64, and some devices overrun that. */
  uidLength: 128,
  multipartHeaderBytes: 16 * 1024,
  stowParts: 100_000,
  /** Results in one QIDO-RS page. */
  searchPage: 10_000,
  hl7MessageBytes: MB,
  hl7Connections: 64,
} as const;
