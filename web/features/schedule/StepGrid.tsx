import { Box, Button, Fieldset, Group, Text } from '@mantine/core';
import { IconPlus, IconX } from '@tabler/icons-react';
import { Fragment, type ReactElement } from 'react';
import { IconButton } from '../../ui/IconButton.js';
import classes from './schedule.module.css';

interface StepGridProps<T> {
  /** A grid track for each column, by its title. */
  widths: Record<string, string>;
  steps: T[];
  /** One element for each column. */
  inputs: (step: T, index: number) => ReactElement;
  hint?: string;
  isLocked?: (step: T) => boolean;
  onAdd: () => void;
  onRemove: (index: number) => void;
}

/** The part of a form that has a row for each step. The last row cannot be removed. */
export function StepGrid<T>({
  widths,
  steps,
  inputs,
  hint,
  isLocked,
  onAdd,
  onRemove,
}: StepGridProps<T>): ReactElement {
  return (
    <Fieldset legend="Steps" p="sm" pt={4} pb={8}>
      <div className={classes.grid} style={{ gridTemplateColumns: `${Object.values(widths).join(' ')} 26px` }}>
        {[...Object.keys(widths), ''].map((title) => (
          <Text key={title} size="xs" c="dimmed" mb={-3} aria-hidden>
            {title}
          </Text>
        ))}
        {steps.map((step, index) => (
          <Fragment key={index}>
            {inputs(step, index)}
            <Box pt={2} h={30}>
              {steps.length > 1 && !isLocked?.(step) && (
                <IconButton icon={IconX} label={`Remove step ${index + 1}`} onClick={() => onRemove(index)} />
              )}
            </Box>
          </Fragment>
        ))}
      </div>
      <Group gap="sm" mt={6} wrap="nowrap">
        <Button variant="subtle" size="compact-xs" flex="none" leftSection={<IconPlus size={13} />} onClick={onAdd}>
          Add a step
        </Button>
        <Text size="xs" c="dimmed">
          {hint}
        </Text>
      </Group>
    </Fieldset>
  );
}
