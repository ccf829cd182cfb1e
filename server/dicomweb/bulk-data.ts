/** WADO-RS for the values that metadata gives a BulkDataURI for (PS3.18 10.4.1.1.5). */
import type { Request, Response } from 'express';
import { bulkValuesOf, readBulk } from '../archive/bulk.js';
import { frameReader, requireDecodable } from '../archive/frames.js';
import type { BulkValue } from '../archive/ingest/entry.js';
import { layoutOf, type Instance } from '../archive/instances.js';
import { openStored, syntaxOf } from '../archive/stored-file.js';
import type { Context } from '../context.js';
import type { OutgoingPart } from '../dicom/web/multipart.js';
import { Fault } from '../errors.js';
import { sendStream } from '../http/stream.js';
import { OCTETS, chooseFrameForm, frameParts } from './frames.js';
import { acceptedTypes, covers, partTypeOf } from './request.js';
import { openResource, sendParts, urlOf } from './resource.js';

export async function retrieveBulkData(ctx: Context, req: Request, res: Response): Promise<void> {
  const [instance] = await openResource(ctx, req, 'viewed');
  const path = [req.params.path].flat().join('/').toUpperCase();
  const value = (await bulkValuesOf(ctx.db, instance)).get(path);
  if (!value) throw new Fault('not-found', 'This instance has no bulk data at that path');
  const ranges = acceptedTypes(req);
  if (isCompressedPixels(value)) {
    const form = chooseFrameForm(instance, ranges);
    const count = syntaxOf(instance).codec === 'video' ? 1 : (layoutOf(instance)?.frameCount ?? 0);
    const numbers = Array.from({ length: count }, (_, index) => index + 1);
    if (!form.decoded)
      return sendParts(res, form.mediaType, frameParts(ctx, instance, numbers, form, urlOf(req, instance)));
  }
  const part = bulkPart(ctx, req, instance, path, value);
  // A document or a waveform may be asked for under its own media type, which only the client knows.
  if (ranges[0]?.type === OCTETS) return sendStream(res, { 'Content-Type': part.contentType }, part.body);
  await sendParts(res, OCTETS, [part]);
}

/** Every bulk value of a study, a series or an instance, uncompressed. */
export async function retrieveAllBulkData(ctx: Context, req: Request, res: Response): Promise<void> {
  if (!acceptedTypes(req).some((range) => covers(partTypeOf(range), OCTETS))) {
    throw new Fault(
      'not-acceptable',
      `Ask for multipart/related with the type application/dicom, or ${OCTETS} for the bulk data alone`,
    );
  }
  const instances = await openResource(ctx, req, 'exported');
  instances.forEach(requireDecodable);
  async function* parts(): AsyncGenerator<OutgoingPart> {
    for (const instance of instances) {
      for (const [path, value] of await bulkValuesOf(ctx.db, instance)) yield bulkPart(ctx, req, instance, path, value);
    }
  }
  await sendParts(res, OCTETS, parts());
}

function bulkPart(
  ctx: Context,
  req: Request,
  instance: Instance,
  path: string,
  value: BulkValue,
): OutgoingPart & { body: AsyncIterable<Uint8Array> } {
  async function* body(): AsyncGenerator<Uint8Array> {
    const open = await openStored(ctx, instance);
    try {
      if (!isCompressedPixels(value)) return yield* readBulk(open.source, value);
      const reader = frameReader(ctx, instance, open);
      for (let number = 1; number <= reader.layout.frameCount; number++) yield (await reader.decoded(number)).bytes;
    } finally {
      await open.close();
    }
  }
  // An icon's compressed pixels are given as they are.
  const contentType = value.fragments?.length ? `${OCTETS}; transfer-syntax=${instance.transfer_syntax}` : OCTETS;
  return { contentType, location: `${urlOf(req, instance)}/bulk/${path}`, body: body() };
}

function isCompressedPixels({ fragments }: BulkValue): boolean {
  return fragments?.length === 0;
}
