import { Button, CloseButton, Group, Progress as ProgressBar, Text } from '@mantine/core';
import Link from 'next/link';
import { useEffect, useState, type ReactElement } from 'react';
import { formatCount, formatNumber, formatSize } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import { useDialogs } from '../../ui/dialogs.js';
import { studyHref } from '../studies/links.js';
import type { Progress, UploadQueue } from './queue.js';
import { SkippedDialog } from './SkippedDialog.js';
import classes from './upload.module.css';

const TITLES = { running: 'Uploading', finished: 'Upload finished', cancelled: 'Upload cancelled' };

export function UploadBar({ queue, onClose }: { queue: UploadQueue; onClose: () => void }): ReactElement {
  const dialogs = useDialogs();
  const [progress, setProgress] = useState(() => queue.progress());
  const { state, outcomes, skipped, conflicted, retryable, studyIds } = progress;
  const [onlyStudy] = studyIds.length === 1 ? studyIds : [];

  // Sampled, so that thousands of small files do not each cost a render.
  useEffect(() => {
    if (state !== 'running') return;
    const timer = setInterval(() => setProgress(queue.progress()), 150);
    return () => clearInterval(timer);
  }, [queue, state]);

  function retry(): void {
    queue.retry();
    setProgress(queue.progress());
  }

  return (
    <section className={classes.bar} aria-label="Upload">
      {state === 'running' && (
        <ProgressBar
          size={3}
          radius={0}
          color="cyan.5"
          aria-label="Bytes sent"
          value={(100 * progress.sentBytes) / (progress.totalBytes || 1)}
        />
      )}
      <Group px="md" py={8} gap="sm" mih={46}>
        <Text fw={600} role="status">
          {TITLES[state]}
        </Text>
        <Text c="dimmed">{amountOf(progress)}</Text>
        <Text flex={1}>
          {facts(
            `${formatNumber(outcomes.stored)} stored`,
            `${formatNumber(outcomes.duplicate)} duplicate`,
            `${formatNumber(outcomes.replaced)} replaced`,
          )}
        </Text>
        {conflicted > 0 && (
          <Button component={Link} href="/attention/" variant="light" color="yellow">
            {formatNumber(conflicted)} in conflict
          </Button>
        )}
        {skipped.length > 0 && (
          <Button variant="light" color="orange" onClick={() => dialogs.open(<SkippedDialog files={skipped} />)}>
            {formatNumber(skipped.length)} skipped: see why
          </Button>
        )}
        {state === 'finished' && retryable > 0 && (
          <Button variant="default" onClick={retry}>
            Try {formatCount(retryable, 'file')} again
          </Button>
        )}
        {state === 'finished' && onlyStudy !== undefined && (
          <Button component={Link} href={studyHref(onlyStudy)} variant="default">
            Open the study
          </Button>
        )}
        {state === 'running' ? (
          <Button variant="default" onClick={() => queue.cancel()}>
            Cancel
          </Button>
        ) : (
          <CloseButton aria-label="Close the upload report" onClick={onClose} />
        )}
      </Group>
    </section>
  );
}

function amountOf({ state, doneFiles, totalFiles, sentBytes, totalBytes }: Progress): string {
  if (state === 'finished') return facts(formatCount(totalFiles, 'file'), formatSize(totalBytes));
  return facts(
    `${formatNumber(doneFiles)} of ${formatCount(totalFiles, 'file')}`,
    `${formatSize(sentBytes)} of ${formatSize(totalBytes)}`,
  );
}
