const tasks: (() => unknown)[] = [];

export function whenFileEnds(task: () => unknown): void {
  tasks.push(task);
}

export async function runCleanUp(): Promise<void> {
  for (const task of tasks.splice(0).reverse()) await task();
}
