import type { InstanceSummary, SeriesSummary, StudyDetail } from '../../../server/contract/archive.js';
import type { Part } from '../../../server/contract/network.js';
import { instanceNoun } from './labels.js';

/** An action applies to the narrowest of these. */
export interface Target {
  study: StudyDetail;
  series?: SeriesSummary;
  instance?: InstanceSummary;
}

export function extentOf({ study, series, instance }: Target): { noun: string; count: number; part: Part } {
  if (instance) return { noun: instanceNoun(instance), count: 1, part: { instanceId: instance.id } };
  if (series) return { noun: 'series', count: series.instanceCount, part: { seriesId: series.id } };
  return { noun: 'study', count: study.instanceCount, part: { studyId: study.id } };
}
