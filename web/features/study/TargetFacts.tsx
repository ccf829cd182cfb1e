import type { ReactElement } from 'react';
import { formatDate, formatDateTime } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';
import { Facts } from '../../ui/Facts.js';
import { PersonName } from '../../ui/PersonName.js';
import { seriesTitle } from './labels.js';
import type { Target } from './target.js';

/** A dialog hides the banner, so it names the patient itself. */
export function TargetFacts({ study, series, instance }: Target): ReactElement {
  return (
    <Facts
      layout="list"
      items={{
        Patient: (
          <b>
            <PersonName name={study.patient.name} />
          </b>
        ),
        ID: study.patient.id,
        Born: formatDate(study.patient.birthDate),
        Study: facts(formatDateTime(study.date, study.time), study.description),
        Series: series && seriesTitle(series),
        Instance: instance && (instance.number ?? instance.uid),
      }}
    />
  );
}
