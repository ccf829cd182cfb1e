import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import type { ImportOptions, ImportQuestion, ImportReport } from '../../../../server/contract/schedule-import.js';
import { scheduleCommands } from '../../../api/schedule.js';

export interface Source {
  name: string;
  /** Read once, so that what is imported is what was previewed, even if the file is saved again meanwhile. */
  bytes: Blob;
  options: ImportOptions;
}

interface Previewing {
  source: Source | undefined;
  /** Of the present file and answers only. */
  report: ImportReport | undefined;
  /** Those that are answered too, so that an answer can be changed. */
  questions: ImportQuestion[];
  error: Error | null;
  isPending: boolean;
  choose: (file: File) => void;
  answer: (option: ImportQuestion['option'], value: string | undefined) => void;
}

/** Far above the server's limit, which has its own message. It only spares the browser reading a huge file. */
const LARGEST_READ_BYTES = 64e6;

export function usePreview(): Previewing {
  const [source, setSource] = useState<Source>();
  const [questions, setQuestions] = useState<ImportQuestion[]>([]);
  const preview = useMutation({
    networkMode: 'always',
    gcTime: 0,
    mutationFn: async (wanted: Source | File) => {
      const next = wanted instanceof File ? await read(wanted) : wanted;
      setSource(next);
      return scheduleCommands.previewImport(next.bytes, next.options);
    },
  });

  function remember({ questions: asked }: ImportReport): void {
    setQuestions((before) => [...new Map([...before, ...asked].map((each) => [each.option, each])).values()]);
  }

  return {
    source,
    questions,
    report: preview.data,
    error: preview.error,
    isPending: preview.isPending,
    choose(file) {
      setSource(undefined);
      setQuestions([]);
      preview.mutate(file, { onSuccess: remember });
    },
    answer(option, value) {
      if (!source) return;
      const next = { ...source, options: { ...source.options, [option]: value } };
      setSource(next);
      preview.mutate(next, { onSuccess: remember });
    },
  };
}

async function read(file: File): Promise<Source> {
  if (file.size > LARGEST_READ_BYTES) throw new Error(`${file.name} is too large to be a schedule.`);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Error(`${file.name} cannot be read. Choose a file, not a folder.`);
  });
  return { name: file.name, bytes: new Blob([buffer]), options: {} };
}
