/** WADO-URI (PS3.18 chapter 9). */
import type { Request, Response } from 'express';
import { exportFile } from '../archive/export.js';
import { requireLayout } from '../archive/frames.js';
import { layoutOf, type Instance } from '../archive/instances.js';
import { renderFrames } from '../archive/pictures.js';
import { auditReading } from '../archive/trail.js';
import type { Context } from '../context.js';
import type { RenderOptions } from '../dicom/render/options.js';
import { parseMediaTypes } from '../dicom/web/media-type.js';
import { Fault } from '../errors.js';
import { callerOf } from '../http/auth.js';
import { sendStream } from '../http/stream.js';
import { chooseSyntax } from './objects.js';
import { numberIn, pictureType } from './rendered.js';
import { queryOf } from './request.js';
import { openResource } from './resource.js';

const DICOM = 'application/dicom';
/** An answer that passed over these would not be what was asked for. */
const UNSUPPORTED = ['anonymize', 'presentationUID', 'presentationSeriesUID'];

export async function retrieveByUri(ctx: Context, req: Request, res: Response): Promise<void> {
  const query = queryOf(req);
  if (query.get('requestType') !== 'WADO')
    throw new Fault('invalid', 'requestType must be WADO', { field: 'requestType' });
  const unsupported = UNSUPPORTED.find((name) => query.has(name));
  if (unsupported) throw new Fault('invalid', `${unsupported} is not supported`, { field: unsupported });
  const [studyUid, seriesUid, sopInstance] = ['studyUID', 'seriesUID', 'objectUID'].map((name) =>
    required(query, name),
  );
  const [instance] = await openResource(ctx, req, 'viewed', { studyUid, seriesUid, sopInstance });

  const single = layoutOf(instance)?.frameCount === 1 || query.has('frameNumber');
  const ranges = parseMediaTypes(query.get('contentType') || (single ? 'image/jpeg' : DICOM));
  if (ranges.find(({ type }) => type === DICOM || /^(image|\*)\//.test(type))?.type === DICOM) {
    const asked = query.get('transferSyntax');
    const syntax = chooseSyntax(instance, [{ parameters: new Map(asked ? [['transfer-syntax', asked]] : []) }]);
    await auditReading(ctx, callerOf(req), 'exported', [instance], 'By WADO-URI');
    return sendStream(res, { 'Content-Type': DICOM }, exportFile(ctx, instance, syntax));
  }
  const options = renderOptions(query, instance, pictureType(ranges));
  const frame = Math.trunc(numberIn('frameNumber', query.get('frameNumber') ?? '1', 1));
  await sendStream(res, { 'Content-Type': options.mediaType }, renderFrames(ctx, instance, [frame], options));
}

function renderOptions(
  query: URLSearchParams,
  instance: Instance,
  mediaType: RenderOptions['mediaType'],
): RenderOptions {
  const whole = (name: string, max?: number): number | undefined =>
    query.has(name) ? Math.round(numberIn(name, query.get(name) ?? '', 1, max)) : undefined;
  const options: RenderOptions = { mediaType, quality: whole('imageQuality', 100) };
  if (query.has('rows') || query.has('columns')) options.viewport = { width: whole('columns'), height: whole('rows') };
  if (query.has('windowCenter') || query.has('windowWidth')) {
    const [center, width] = [
      numberIn('windowCenter', required(query, 'windowCenter')),
      numberIn('windowWidth', required(query, 'windowWidth'), Number.MIN_VALUE),
    ];
    options.window = { center, width, function: 'linear' };
  }
  const corners = query.get('region')?.split(',');
  if (corners) {
    const { rows, columns } = requireLayout(instance).format;
    const edge = (index: number): number =>
      Math.round(numberIn('region', corners[index], 0, 1) * (index % 2 === 0 ? columns : rows));
    options.region = { x: edge(0), y: edge(1), width: edge(2) - edge(0), height: edge(3) - edge(1) };
    if (options.region.width < 1 || options.region.height < 1)
      throw new Fault('invalid', 'The region is empty', { field: 'region' });
  }
  return options;
}

function required(query: URLSearchParams, name: string): string {
  const value = query.get(name);
  if (!value) throw new Fault('invalid', `${name} is needed`, { field: name });
  return value;
}
