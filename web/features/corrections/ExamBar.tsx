import { Badge, Button, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { Exam } from '../../../server/contract/schedule.js';
import { messageOf } from '../../../server/errors.js';
import { patientQueries } from '../../api/patients.js';
import { facts } from '../../format/phrases.js';
import { useDialogs } from '../../ui/dialogs.js';
import { orderFacts } from '../patients/order-words.js';
import { useHasRole } from '../session/user.js';
import { CompletenessMark } from './CompletenessMark.js';
import { CorrectedMark } from './CorrectedMark.js';
import classes from './corrections.module.css';
import { CorrectMenu } from './CorrectMenu.js';
import { ExamDialog } from './ExamDialog.js';

/** How a study is filed, and the way to correct that. */
export function ExamBar({ study }: { study: StudySummary }): ReactElement {
  const canCorrect = useHasRole('technologist');
  const { data, error } = useQuery(patientQueries.exam(study.id));
  return (
    <section className={classes.examBar} aria-label="Exam">
      <Text size="xs" c="dimmed">
        Order
      </Text>
      {data ? (
        <Summary study={study} exam={data} />
      ) : (
        <Text flex={1} c="red.4">
          {error && messageOf(error)}
        </Text>
      )}
      <CorrectedMark study={study} />
      {canCorrect && <CorrectMenu study={study} />}
    </section>
  );
}

function Summary({ study, exam }: { study: StudySummary; exam: Exam }): ReactElement {
  const dialogs = useDialogs();
  const { order, performedSteps: steps, completeness } = exam;
  if (!order && steps.length === 0) {
    return (
      <Text flex={1} c="dimmed">
        None, and no device has reported a performed step.
      </Text>
    );
  }
  return (
    <>
      <Text flex={1} truncate>
        {order ? facts(order.description, orderFacts(order)) : 'None'}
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
    </>
  );
}
