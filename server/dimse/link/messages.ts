/** Command sets (PS3.7 Annex E). */
import { dataset, getNumber, getString, type AttributeInput, type Dataset } from '../../dicom/dataset.js';
import type { Keyword } from '../../dicom/dictionary.js';
import { readDataset } from '../../dicom/read/decode.js';
import { IMPLICIT } from '../../dicom/read/element.js';
import type { TransferSyntax } from '../../dicom/tables/transfer-syntaxes.js';
import { writeGroup } from '../../dicom/write/encode.js';
import { messageOf } from '../../errors.js';
import { ProtocolError } from './association.js';

export const COMMAND = {
  'C-STORE': 0x0001,
  'C-GET': 0x0010,
  'C-FIND': 0x0020,
  'C-MOVE': 0x0021,
  'C-ECHO': 0x0030,
  'N-EVENT-REPORT': 0x0100,
  'N-GET': 0x0110,
  'N-SET': 0x0120,
  'N-ACTION': 0x0130,
  'N-CREATE': 0x0140,
  'N-DELETE': 0x0150,
  'C-CANCEL': 0x0fff,
} as const;

export type Operation = keyof typeof COMMAND;
export type Fields = Partial<Record<Keyword, AttributeInput>>;

export const RESPONSE_BIT = 0x8000;
const NO_DATASET = 0x0101;
const OPERATIONS = new Map(Object.entries(COMMAND).map(([name, field]) => [field as number, name as Operation]));

export interface AcceptedContext {
  id: number;
  sopClass: string;
  syntax: TransferSyntax;
  /** Whether we may be the user, and the provider, of its class. */
  weUse: boolean;
  weProvide: boolean;
}

export interface Command {
  /** Undefined for a command that the standard does not have. */
  operation: Operation | undefined;
  field: number;
  isResponse: boolean;
  hasData: boolean;
  /** Of the request, also in a response or a cancel. */
  messageId: number;
  /** The affected or the requested ones. */
  sopClass: string;
  sopInstance: string;
  fields: Dataset;
}

export type Payload = Buffer | AsyncIterable<Buffer>;

export interface Request extends Command {
  context: AcceptedContext;
  /** The data set of any request but C-STORE. */
  data: Buffer | undefined;
  /** The data set of a C-STORE, as it arrives. */
  stream: AsyncIterable<Buffer>;
  /** Fires on C-CANCEL, and when the association ends. */
  signal: AbortSignal;
  respond(status: number, fields?: Fields, data?: Payload): Promise<void>;
}

export interface Response {
  status: number;
  fields: Dataset;
  data: Buffer | undefined;
}

export function readCommand(bytes: Buffer): Command {
  let fields: Dataset;
  try {
    fields = readDataset(bytes, IMPLICIT);
  } catch (error) {
    throw new ProtocolError(`A command set is unreadable: ${messageOf(error)}`);
  }
  const field = getNumber(fields, 'CommandField');
  if (field === undefined) throw new ProtocolError('A command set has no Command Field');
  const isResponse = (field & RESPONSE_BIT) !== 0;
  const operation = OPERATIONS.get(field & ~RESPONSE_BIT);
  return {
    operation,
    field,
    isResponse,
    hasData: (getNumber(fields, 'CommandDataSetType') ?? NO_DATASET) !== NO_DATASET,
    messageId:
      getNumber(fields, isResponse || operation === 'C-CANCEL' ? 'MessageIDBeingRespondedTo' : 'MessageID') ?? 0,
    sopClass: getString(fields, 'AffectedSOPClassUID') || getString(fields, 'RequestedSOPClassUID'),
    sopInstance: getString(fields, 'AffectedSOPInstanceUID') || getString(fields, 'RequestedSOPInstanceUID'),
    fields,
  };
}

export function writeCommand(fields: Fields, hasData: boolean): Buffer {
  return writeGroup('0000', dataset({ ...fields, CommandDataSetType: hasData ? 1 : NO_DATASET }), IMPLICIT);
}

/** Each response is built afresh from its request, so nothing of an earlier one can be left in it. */
export function responseFields(request: Command, status: number): Fields {
  return {
    CommandField: request.field | RESPONSE_BIT,
    MessageIDBeingRespondedTo: request.messageId,
    AffectedSOPClassUID: request.sopClass || undefined,
    AffectedSOPInstanceUID: request.sopInstance || undefined,
    Status: status,
  };
}

/** PS3.7 C.2: FF01 is pending too, with a warning about optional keys. */
export function isPending(status: number): boolean {
  return status === 0xff00 || status === 0xff01;
}
