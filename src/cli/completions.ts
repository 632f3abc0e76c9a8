import { oneOf } from "../base/checks.ts";
import { COMMON_FLAGS } from "./arguments.ts";
import { type Catalog, type Command, type Completion, type Flag, textAnswer } from "./command.ts";

type Commands = ReadonlyMap<string, Command>;

/** What the value of a flag is completed with. */
function completionOf({ choices, value }: Flag): Completion {
  return choices ?? (value === "DIR" ? "directories" : value === "FILE" ? "files" : []);
}

function operandOf({ completion, operands: [, most] }: Command): Completion {
  return completion ?? (most > 0 ? "files" : []);
}

/** A word in single quotes, which all three shells read alike. */
function word(text: string): string {
  return `'${text.replace(/['\\]/g, "'\\$&'")}'`;
}

const BASH_ACTIONS = { directories: "-d", files: "-f", programs: "-c" };

function bashReply(completion: Completion): string {
  if (typeof completion === "string") return `_up_reply ${BASH_ACTIONS[completion]}`;
  return `_up_reply -W ${word(completion.join(" "))}`;
}

function bashCase(pattern: string, own: Command["flags"], operand: Completion): string {
  const flags = Object.entries({ ...own, ...COMMON_FLAGS });
  const values = flags.filter(([, { value }]) => value)
    .map(([name, flag]) => `        --${name},*) ${bashReply(completionOf(flag))} ;;\n`);
  return `    ${pattern})
      case $previous,$current in
${values.join("")}        *,-*) ${bashReply(flags.map(([name]) => `--${name}`))} ;;
        *) ${bashReply(operand)} ;;
      esac ;;
`;
}

// Neither bash-completion nor more than the bash 3.2 of macOS is assumed.
function bash(commands: Commands): string {
  const cases = [...commands].map(([name, command]) =>
    bashCase(name, command.flags, operandOf(command))
  );
  return `_up_reply() {
  local line
  case $1 in -d | -f) compopt -o filenames 2>/dev/null ;; esac
  while IFS= read -r line; do COMPREPLY+=("$line"); done < <(compgen "$@" -- "$current")
}

_up() {
  local current=$2 previous=$3 name= i
  # Bash makes three words of --flag=value.
  if [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD - 2]}; fi
  for ((i = 1; i < COMP_CWORD; i++)); do
    case \${COMP_WORDS[i - 1]},\${COMP_WORDS[i]} in
      --cwd,* | =,* | *,-*) ;;
      *) name=\${COMP_WORDS[i]}; break ;;
    esac
  done
  COMPREPLY=()
  case $name in
${cases.join("")}${bashCase('""', {}, [...commands.keys()])}  esac
}

complete -F _up up`;
}

const ZSH_ACTIONS = { directories: "_files -/", files: "_files", programs: "_command_names -e" };

function zshAction(completion: Completion): string {
  if (typeof completion === "string") return ZSH_ACTIONS[completion];
  // An empty action shows a message, which keeps zsh from inserting a flag in the same place.
  return completion.length > 0 ? `(${completion.join(" ")})` : "{false}";
}

function zshFlags(flags: Command["flags"]): string[] {
  return Object.entries(flags).flatMap(([name, flag]) => {
    const help = `[${flag.help.replace(/[[\]\\]/g, "\\$&")}]`;
    // Any flag may be given again, which the `*` says.
    if (flag.value) return `*--${name}=${help}:${flag.value}:${zshAction(completionOf(flag))}`;
    return [`--${name}${help}`, ...flag.short ? [`-${flag.short}${help}`] : []];
  });
}

function zsh(commands: Commands): string {
  const list = (items: string[], indent: string) =>
    items.map((item) => ` \\\n${indent}${word(item)}`).join("");
  const cases = [...commands].map(([name, command]) => {
    const flags = zshFlags({ ...command.flags, ...COMMON_FLAGS });
    const specs = [...flags, `*:argument:${zshAction(operandOf(command))}`];
    return `    operands,${name}) _arguments -S${list(specs, "      ")} ;;\n`;
  });
  const summaries = [...commands].map(([name, { summary }]) => `    ${word(`${name}:${summary}`)}`);
  const top = [...zshFlags(COMMON_FLAGS), "(-)1: :->command", "(-)*:: :->operands"];
  return `#compdef up

_up() {
  local curcontext=$curcontext state state_descr line
  local -A opt_args
  local -a summaries=(
${summaries.join("\n")}
  )
  _arguments -C${list(top, "    ")} && return
  case $state,$words[1] in
    command,*) _describe command summaries ;;
${cases.join("")}  esac
}

# From a directory of fpath this file is the function's body. Sourced, it registers the function.
if [[ $funcstack[1] == _up ]]; then _up "$@"; else compdef _up up; fi`;
}

const FISH_ACTIONS = {
  directories: "-f -a '(__fish_complete_directories)'",
  files: "-F",
  programs: "-f -a '(__fish_complete_command)'",
};

function fishAction(completion: Completion): string {
  if (typeof completion === "string") return FISH_ACTIONS[completion];
  return completion.length > 0 ? `-f -a ${word(completion.join(" "))}` : "-f";
}

function fishFlags(flags: Command["flags"]): string[] {
  return Object.entries(flags).map(([name, flag]) => {
    const value = flag.value ? ` -r ${fishAction(completionOf(flag))}` : "";
    return `-l ${name}${flag.short ? ` -s ${flag.short}` : ""}${value} -d ${word(flag.help)}`;
  });
}

function fish(commands: Commands): string {
  const rules = [...commands].flatMap(([name, command]) => [
    `-n '__up_command_is' -a ${name} -d ${word(command.summary)}`,
    ...[fishAction(operandOf(command)), ...fishFlags(command.flags)]
      .map((rule) => `-n '__up_command_is ${name}' ${rule}`),
  ]);
  // `-e` erases the rules of an earlier run, and `-f` offers no files unless a rule does.
  const all = ["-e", "-f", ...fishFlags(COMMON_FLAGS), ...rules];
  return `function __up_command_is
  set -l previous ''
  for word in (commandline -opc)[2..]
    if test "$previous" != --cwd; and not string match -q -- '-*' $word
      test "$word" = "$argv[1]"
      return
    end
    set previous $word
  end
  test -z "$argv[1]"
end

${all.map((rule) => `complete -c up ${rule}`).join("\n")}`;
}

const SCRIPTS: Readonly<Record<string, (commands: Commands) => string>> = { bash, zsh, fish };

/** The command that writes a shell's completions from the flag tables. */
export function completionsCommand(catalog: Catalog): Command {
  const shells = Object.keys(SCRIPTS);
  return {
    usage: `completions ${shells.join("|")}`,
    summary: "Print the script that completes up in a shell",
    example: "completions fish > ~/.config/fish/completions/up.fish",
    operands: [1, 1],
    completion: shells,
    flags: {},
    async run({ operands: [shell = ""] }) {
      oneOf(...shells)(shell, "shell");
      return textAnswer(SCRIPTS[shell]!(await catalog.loadAll()));
    },
  };
}
