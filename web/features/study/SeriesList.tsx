import { Text, UnstyledButton } from '@mantine/core';
import type { KeyboardEvent, ReactElement } from 'react';
import type { SeriesSummary } from '../../../server/contract/archive.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import { seriesTitle } from './labels.js';
import classes from './study.module.css';
import { Thumbnail } from './Thumbnail.js';

interface SeriesListProps {
  series: SeriesSummary[];
  chosenId: number | undefined;
  onChoose: (id: number) => void;
}

export function SeriesList({ series, chosenId, onChoose }: SeriesListProps): ReactElement {
  return (
    <div className={classes.seriesList} role="listbox" aria-label="Series">
      {series.map((one) => (
        <UnstyledButton
          key={one.id}
          ref={one.id === chosenId ? reveal : undefined}
          role="option"
          className={classes.card}
          aria-selected={one.id === chosenId}
          tabIndex={one.id === chosenId ? 0 : -1}
          onClick={() => onChoose(one.id)}
          onKeyDown={moveWithArrows}
        >
          <Thumbnail url={one.thumbnailUrl} />
          <span>
            <Text component="span" fw={500} lh={1.3} lineClamp={2} mb={2}>
              <bdi>{seriesTitle(one)}</bdi>
            </Text>
            <Text component="span" display="block" size="xs" c="dimmed">
              {facts(one.number !== null && `#${one.number}`, one.modality, kindOf(one))}
              <br />
              {sizeOf(one)}
            </Text>
          </span>
        </UnstyledButton>
      ))}
    </div>
  );
}

/** The third value of Image Type says what an NM image is: STATIC, WHOLE BODY, TOMO (PS3.3 C.8.4.9.1.1). */
function kindOf({ modality, imageType }: SeriesSummary): string | undefined {
  return modality === 'NM' ? imageType[2] : undefined;
}

function sizeOf({ instanceCount, frameCount, thumbnailUrl }: SeriesSummary): string {
  const count = formatCount(instanceCount, thumbnailUrl ? 'image' : 'object');
  // The frame count is that of one instance, and the others may differ.
  return facts(count, instanceCount === 1 && frameCount > 1 && formatCount(frameCount, 'frame'));
}

function reveal(card: HTMLElement | null): void {
  card?.scrollIntoView({ block: 'nearest' });
}

function moveWithArrows(event: KeyboardEvent): void {
  const { nextElementSibling, previousElementSibling } = event.currentTarget;
  const target = { ArrowDown: nextElementSibling, ArrowUp: previousElementSibling }[event.key];
  if (!(target instanceof HTMLElement)) return;
  event.preventDefault();
  target.focus();
  target.click();
}
