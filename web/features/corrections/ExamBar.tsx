import { Badge, Button, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import { patientQueries } from '../../api/patients.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import { useDialogs } from '../../ui/dialogs.js';
import { ErrorNotice } from '../../ui/ErrorNotice.js';
import { orderFacts } from '../patients/order-words.js';
import { CompletenessMark } from './CompletenessMark.js';
import classes from './corrections.module.css';
import { ExamDialog } from './ExamDialog.js';

/** A study from elsewhere has neither an order nor a performed step, and then the images keep the room. */
export function ExamBar({ study }: { study: StudySummary }): ReactNode {
  const dialogs = useDialogs();
  const { data, error, refetch } = useQuery(patientQueries.exam(study.id));
  if (error && !data) return <ErrorNotice error={error} onRetry={() => void refetch()} />;
  if (!data || (!data.order && data.performedSteps.length === 0)) return null;
  const { order, performedSteps: steps, completeness } = data;
  return (
    <section className={classes.examBar} aria-label="Exam">
      <Text size="xs" c="dimmed">
        Order
      </Text>
      <Text flex={1} truncate>
        {facts(
          order ? facts(order.description, orderFacts(order)) : 'None',
          steps.length > 0 && formatCount(steps.length, 'performed step'),
        )}
      </Text>
      {steps.some(({ warning }) => warning) && (
        <Badge color="yellow" size="md" tt="none" fw={600} flex="none">
          A step needs checking
        </Badge>
      )}
      <CompletenessMark completeness={completeness} />
      <Button
        variant="default"
        size="compact-xs"
        flex="none"
        onClick={() => dialogs.open(<ExamDialog study={study} />)}
      >
        Exam details
      </Button>
    </section>
  );
}
