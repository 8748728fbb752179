import { InvalidArgumentError, Option } from 'commander';
import { GRADES, type Grade } from '../../check/report.js';

/** Accepts a grade in either letter case. */
function parseMinGrade(text: string): Grade {
  const grade = GRADES.find((known) => known === text.trim().toUpperCase());
  if (!grade) throw new InvalidArgumentError(`A grade is one of ${GRADES.join(', ')}.`);
  return grade;
}

/** `--min-grade`, which commander hands to the action as `minGrade`. */
export function minGradeOption(description = 'exit with 1 when the grade is worse than this'): Option {
  return new Option('--min-grade <grade>', `${description} (${GRADES.join(', ')})`).argParser(parseMinGrade);
}
