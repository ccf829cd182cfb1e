/** The series of a study, and the instances of a series. */
import type { InstanceSummary, SeriesSummary } from '../../contract/archive.js';
import { toPage, type Page, type PageQuery } from '../../contract/common.js';
import type { Db } from '../../db/schema.js';
import { getNumber, getString, getStrings } from '../../dicom/dataset.js';
import { className } from '../classes.js';
import { layoutOf } from '../instances.js';
import { parseAttributes } from '../levels.js';
import { resourcePath } from '../paths.js';
import { syntaxOf } from '../stored-file.js';

export async function listSeries(db: Db, study: { id: number; uid: string }): Promise<SeriesSummary[]> {
  const rows = await db
    .selectFrom('series')
    .selectAll()
    .where('study_ref', '=', study.id)
    .orderBy('number')
    .orderBy('id')
    .execute();
  const summaries: SeriesSummary[] = [];
  for (const { id, uid, modality, instance_count: instanceCount, attributes } of rows) {
    const middle = await db
      .selectFrom('instances')
      .select(['uid', 'sop_class', 'attributes', 'pixels', 'sha256', 'offline'])
      .where('series_ref', '=', id)
      .orderBy('number')
      .orderBy('id')
      .limit(1)
      .offset(instanceCount >> 1)
      .executeTakeFirst();
    if (!middle) continue;
    const series = parseAttributes(attributes);
    const path = resourcePath({ studyUid: study.uid, seriesUid: uid, sopInstance: middle.uid });
    summaries.push({
      id,
      uid,
      modality,
      instanceCount,
      number: getNumber(series, 'SeriesNumber') ?? null,
      description: getString(series, 'SeriesDescription'),
      date: getString(series, 'SeriesDate'),
      time: getString(series, 'SeriesTime'),
      sopClassName: className(middle.sop_class),
      imageType: getStrings(parseAttributes(middle.attributes), 'ImageType'),
      frameCount: layoutOf(middle)?.frameCount ?? 0,
      thumbnailUrl: pictureUrl(`${path}/thumbnail?`, middle),
    });
  }
  return summaries;
}

export async function listInstances(db: Db, seriesId: number, page: PageQuery): Promise<Page<InstanceSummary>> {
  const rows = await db
    .selectFrom('instances')
    .innerJoin('series', 'series.id', 'instances.series_ref')
    .innerJoin('studies', 'studies.id', 'instances.study_ref')
    .selectAll('instances')
    .select(['series.uid as seriesUid', 'studies.uid as studyUid'])
    .where('series_ref', '=', seriesId)
    .orderBy('instances.number')
    .orderBy('instances.id')
    .limit(page.limit + 1)
    .offset(page.offset)
    .execute();
  const versions = await db
    .selectFrom('instance_versions')
    .select(['id', 'instance_ref', 'source', 'size', 'received_at as receivedAt'])
    .where('instance_ref', 'in', db.selectFrom('instances').select('id').where('series_ref', '=', seriesId))
    .orderBy('id', 'desc')
    .execute();
  const summaries = rows.map((row) => {
    const layout = layoutOf(row);
    return {
      id: row.id,
      uid: row.uid,
      number: getNumber(parseAttributes(row.attributes), 'InstanceNumber') ?? null,
      sopClassName: className(row.sop_class),
      transferSyntaxName: syntaxOf(row).name,
      rows: layout?.format.rows ?? 0,
      columns: layout?.format.columns ?? 0,
      frameCount: layout?.frameCount ?? 0,
      size: row.size,
      source: row.source,
      receivedAt: row.received_at,
      versions: versions
        .filter((version) => version.instance_ref === row.id)
        .map(({ id, source, size, receivedAt }) => ({ id, source, size, receivedAt })),
      renderedUrl: pictureUrl(`${resourcePath({ ...row, sopInstance: row.uid })}/thumbnail?viewport=512,512&`, row),
    };
  });
  return toPage(summaries, page.limit);
}

/** The address changes with the object's content, so an open page shows a new version. */
function pictureUrl(
  start: string,
  { pixels, sha256, offline }: { pixels: string | null; sha256: string; offline: number },
): string | null {
  return pixels === null || offline ? null : `/dicom-web${start}v=${sha256.slice(0, 8)}`;
}
