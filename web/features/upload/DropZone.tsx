import { Text } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { IconUpload } from '@tabler/icons-react';
import { useState, type ReactNode } from 'react';
import classes from './upload.module.css';

/** While it is mounted, the whole window takes dropped files and folders. */
export function DropZone({ label, onDrop }: { label: string; onDrop: (dropped: DataTransfer) => void }): ReactNode {
  // A drag enters each element before it leaves the last, so the window is left when the two counts are level.
  const [depth, setDepth] = useState(0);

  useWindowEvent('dragenter', (event) => hasFiles(event) && setDepth((before) => before + 1));
  useWindowEvent('dragleave', (event) => hasFiles(event) && setDepth((before) => Math.max(0, before - 1)));
  useWindowEvent('dragover', (event) => hasFiles(event) && event.preventDefault());
  useWindowEvent('drop', (event) => {
    if (!event.dataTransfer || !hasFiles(event)) return;
    event.preventDefault();
    setDepth(0);
    onDrop(event.dataTransfer);
  });

  if (depth === 0) return null;
  return (
    <div className={classes.drop}>
      <IconUpload size={40} stroke={1.3} />
      <Text size="xl">{label}</Text>
    </div>
  );
}

function hasFiles(event: DragEvent): boolean {
  return event.dataTransfer?.types.includes('Files') ?? false;
}
