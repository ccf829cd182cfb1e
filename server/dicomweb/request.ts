import type { Request } from 'express';
import { Fault } from '../errors.js';
import { parseMediaTypes, type MediaType } from '../dicom/web/media-type.js';

/** What the client takes, best first. The `accept` query parameter goes before the header (PS3.18 8.3.3.1). */
export function acceptedTypes(req: Request): MediaType[] {
  // Clients leave the plus of dicom+json unescaped, and in a query that reads as a space.
  const inQuery = queryOf(req).getAll('accept').join(',').replace(/\b \b/g, '+');
  const text = inQuery || req.headers.accept || '*/*';
  const quality = ({ parameters }: MediaType): number => Number(parameters.get('q') ?? 1);
  const types = parseMediaTypes(text);
  return types.filter((type) => quality(type) > 0).sort((one, other) => quality(other) - quality(one));
}

/** The type of the parts that a multipart range asks for; any other range speaks for itself. */
export function partTypeOf({ type, parameters }: MediaType): string {
  return type.startsWith('multipart/') ? (parameters.get('type')?.toLowerCase() ?? '*/*') : type;
}

export function covers(range: string, type: string): boolean {
  return range === type || range === '*/*' || (range.endsWith('/*') && type.startsWith(range.slice(0, -1)));
}

export function queryOf(req: Request): URLSearchParams {
  const at = req.originalUrl.indexOf('?');
  return new URLSearchParams(at < 0 ? '' : req.originalUrl.slice(at + 1));
}

export const DICOM_JSON = 'application/dicom+json';

export function requireJsonAccepted(req: Request): void {
  if (acceptedTypes(req).some(({ type }) => covers(type, DICOM_JSON) || type === 'application/json')) return;
  throw new Fault('not-acceptable', `This is served as ${DICOM_JSON} only`);
}

/** The root of this service as the client reached it. */
export function baseUrlOf(req: Request): string {
  return `${req.protocol}://${req.host}/dicom-web`;
}
