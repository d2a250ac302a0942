//! Sorting a C compiler's command line: what to do, to which files, and who each flag is for.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser};
use terrace_llvm::Language;

use crate::flags::Compile;

/// Flags whose value, if it is not joined to them, is the next word.
const TAKE_A_WORD: &str = "-o -x -I -D -U -L -l -A -B -F -J -T -u -z -e -include -imacros -include-pch -isystem -iquote \
    -idirafter -iprefix -iwithprefix -iwithprefixbefore -isysroot -imultilib -ivfsoverlay --sysroot -MF -MT -MQ -MJ \
    -Xlinker -Xclang -Xflang -Xassembler -Xpreprocessor -mllvm -target -arch --param -rpath -module-dir -aux-info \
    -dumpbase -dumpdir --serialize-diagnostics -fintrinsic-modules-path --output --include --entry";

// In these lists, a `*` ends a word that stands for all that start with it.
const FOR_LINKER: &str = "-l* -L* -Wl,* -Xlinker -T* -u -z -e --entry* -rpath -shared* -static* -rdynamic -pie -no-pie \
    -r -s -nostdlib -nodefaultlibs -nostartfiles -nolibc -fuse-ld=* --ld-path=* -rtlib=* --rtlib=*";
/// What flang needs in order to link, besides those.
const ALSO_FOR_LINKER: &str = "-pthread -fopenmp* -v -B* --sysroot* -ffast-math";
const FOR_C_ALONE: &str = "-std=c* -std=gnu* -std=iso* -ansi -W* -M* -include -imacros -isystem* -iquote* -idirafter* -pipe \
    -fvisibility* -fno-strict-* -fstrict-* -fno-builtin* -fcommon -fno-common -fno-math-errno -fstack-protector* \
    -fno-stack-protector -ffunction-sections -fdata-sections";
const FOR_FORTRAN_ALONE: &str = "-std=f* -J* -module-dir* -cpp -nocpp -ffree-form -ffixed-* -fdefault-* -fimplicit-none \
    -fbackslash -fconvert=* -fintrinsic-modules-path* -funderscoring -fno-underscoring -Xflang";
/// With these there is no code to generate.
const NEED_NO_CODE: &str = "-E -M -MM -fsyntax-only -### --analyze -print-* --print-* -dump*";
/// These ask for code that only clang's own passes and targets make.
const NEED_CLANG: &str = "-fsanitize=* -fsanitize-coverage* --coverage -fprofile-* -ftest-coverage -fcoverage-* -pg \
    -finstrument-functions* -fxray-* -m16 -m32 -mx32 -target --target=* -mcmodel=* -masm=* -fsplit-stack";
/// Objects are always machine code, so that any linker takes them.
const IGNORED: &str = "-flto* -fno-lto -ffat-lto-objects -fno-fat-lto-objects -fuse-linker-plugin";
const CHOOSE_CONTRACTION: &str = "-ffp-contract=* -ffast-math -ffp-model=* -funsafe-math-optimizations";

fn is_in(list: &str, flag: &OsStr) -> bool {
    list.split(' ').any(|entry| match entry.strip_suffix('*') {
        Some(start) => flag.as_bytes().starts_with(start.as_bytes()),
        None => flag == entry,
    })
}

/// Terrace's own flags, which are those of its other commands.
#[derive(Parser)]
#[command(name = "terrace cc", disable_help_flag = true)]
struct Own {
    #[command(flatten)]
    compile: Compile,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Goal {
    Assembly,
    Object,
    Linked,
}

pub(super) struct Input {
    pub path: PathBuf,
    /// What the last `-x` before it said.
    pub stated: Option<OsString>,
}

/// What becomes of an input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Terrace(Language),
    /// Assembly, a header or another language.
    Clang,
    Linker,
}

impl Input {
    pub fn route(&self) -> Route {
        const FOR_CLANG: &str = "s S sx h hh hpp cc cp cpp cxx c++ C CPP ii m mm";
        match &self.stated {
            Some(name) if is_in("c cpp-output", name) => Route::Terrace(Language::C),
            Some(name) if is_in("f77* f95*", name) => Route::Terrace(Language::Fortran),
            Some(name) if name == "ir" => Route::Terrace(Language::LlvmIr),
            Some(_) => Route::Clang,
            None if self.path.extension().is_some_and(|extension| is_in(FOR_CLANG, extension)) => {
                Route::Clang
            }
            None => Language::of(&self.path).map_or(Route::Linker, Route::Terrace),
        }
    }

    /// Whether it is to be precompiled, which makes nothing to link.
    pub fn is_header(&self) -> bool {
        match &self.stated {
            Some(name) => name.as_bytes().ends_with(b"-header"),
            None => self.path.extension().is_some_and(|extension| is_in("h hh hpp", extension)),
        }
    }

    /// The words that name it to clang or flang.
    pub fn words(&self) -> Vec<OsString> {
        let path = self.path.clone().into();
        match self.stated.clone() {
            Some(language) => vec!["-x".into(), language, path, "-x".into(), "none".into()],
            None => vec![path],
        }
    }
}

pub(super) enum Item {
    Input(Input),
    /// A flag, and its value if that is a word of its own.
    Flag(Vec<OsString>),
}

pub(super) struct Arguments {
    pub goal: Goal,
    pub output: Option<PathBuf>,
    /// In their order, which matters to the linker.
    pub items: Vec<Item>,
    pub own: Compile,
}

impl Arguments {
    /// The error says what is wrong with the command line.
    pub fn parse(words: Vec<OsString>) -> Result<Self, String> {
        let (mut goal, mut output, mut stated, mut level) = (Goal::Linked, None, None, 0);
        let (mut items, mut own, known) = (Vec::new(), vec![OsString::from("cc")], Own::command());
        let mut words = words.into_iter();
        while let Some(word) = words.next() {
            let text = word.to_string_lossy().into_owned();
            let long =
                text.strip_prefix("--").map(|long| long.split_once('=').map_or(long, |(name, _)| name));
            let own_flag = known
                .get_arguments()
                .find(|flag| long.is_some() && flag.get_long() == long && !is_in(FOR_LINKER, &word));
            let takes_word = own_flag.map_or_else(
                || is_in(TAKE_A_WORD, &word),
                |flag| {
                    flag.get_action().takes_values() && !flag.is_require_equals_set() && !text.contains('=')
                },
            );
            let next = takes_word
                .then(|| words.next().ok_or_else(|| format!("'{text}' needs a value")))
                .transpose()?;
            let value = |start: usize| {
                next.clone().unwrap_or_else(|| OsStr::from_bytes(&word.as_bytes()[start..]).to_owned())
            };
            let mut pass_on = |flag: &str| items.push(Item::Flag(vec![flag.into()]));
            match &*text {
                "--fast-math" => pass_on("-ffast-math"),
                _ if long == Some("target-cpu") => match value("--target-cpu=".len()).to_string_lossy() {
                    cpu if cpu == "generic" => {}
                    cpu => pass_on(&format!("-march={cpu}")),
                },
                _ if own_flag.is_some() => own.extend([word].into_iter().chain(next)),
                "-c" | "--compile" => goal = goal.min(Goal::Object),
                "-S" | "--assemble" => goal = Goal::Assembly,
                "-Ofast" => {
                    level = 3;
                    ["-O3", "-ffast-math"].into_iter().for_each(pass_on);
                }
                _ if text.starts_with("-O") => {
                    level = optimization_level(&text[2..])
                        .ok_or_else(|| format!("'{text}' is not a level of optimisation"))?;
                    pass_on(if level == 3 { "-O3" } else { &text });
                }
                _ if long == Some("output") => output = Some(value("--output=".len()).into()),
                _ if text.starts_with("-o") => output = Some(value(2).into()),
                _ if text.starts_with("-x") => stated = Some(value(2)).filter(|language| language != "none"),
                _ if is_in(IGNORED, &word) => {}
                _ if text.starts_with('-') && text != "-" => {
                    items.push(Item::Flag([word].into_iter().chain(next).collect()))
                }
                _ => items.push(Item::Input(Input { path: word.into(), stated: stated.clone() })),
            }
        }
        own.push(format!("-O{level}").into());
        let own = Own::try_parse_from(own).map_err(|error| {
            let text = error.to_string();
            text.trim_start_matches("error: ").lines().next().unwrap_or_default().to_owned()
        })?;
        Ok(Self { goal, output, items, own: own.compile })
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.items.iter().filter_map(|item| if let Item::Input(input) = item { Some(input) } else { None })
    }

    fn flags(&self) -> impl Iterator<Item = &[OsString]> {
        self.items
            .iter()
            .filter_map(|item| if let Item::Flag(words) = item { Some(&words[..]) } else { None })
    }

    /// The first flag that is in the list.
    pub fn find(&self, list: &str) -> Option<&OsStr> {
        self.flags().map(|words| &*words[0]).find(|flag| is_in(list, flag))
    }

    pub fn needs_no_code(&self) -> bool {
        self.find(NEED_NO_CODE).is_some() || self.inputs().any(Input::is_header)
    }

    /// The flag, if there is one, for which clang has to generate the code.
    pub fn needs_clang(&self) -> Option<&OsStr> {
        self.find(NEED_CLANG).or(self.find("-emit-llvm").filter(|_| self.goal != Goal::Assembly))
    }

    /// The flags with which to compile one input, whose result the user knows as `product`.
    pub fn for_front_end(&self, input: &Input, product: &Path) -> Vec<OsString> {
        let is_fortran = input.route() == Route::Terrace(Language::Fortran);
        let mut flags = vec![OsString::from("-O0")];
        // Unlike clang, Terrace does not change a result unless it is asked to.
        flags.extend(self.find(CHOOSE_CONTRACTION).is_none().then(|| "-ffp-contract=off".into()));
        let is_wanted = |flag: &OsStr| {
            !is_in(FOR_LINKER, flag) && !is_in(if is_fortran { FOR_C_ALONE } else { FOR_FORTRAN_ALONE }, flag)
        };
        flags.extend(self.flags().filter(|words| is_wanted(&words[0])).flatten().cloned());
        if !is_fortran && self.find("-MD -MMD -Wp,-MD,* -Wp,-MMD,*").is_some() {
            if self.find("-MF* -Wp,-MD,* -Wp,-MMD,*").is_none() {
                flags.extend(["-MF".into(), product.with_extension("d").into()]);
            }
            if self.find("-MT* -MQ*").is_none() {
                flags.extend(["-MQ".into(), product.into()]);
            }
        }
        flags.extend(input.stated.iter().flat_map(|language| ["-x".into(), language.clone()]));
        flags
    }

    /// All but Terrace's own flags, the output and the goal, for a driver. `words` gives those of an input.
    pub fn for_driver(
        &self,
        is_flang: bool,
        is_linking: bool,
        mut words: impl FnMut(&Input) -> Vec<OsString>,
    ) -> Vec<OsString> {
        let is_wanted = |flag: &OsStr| match (is_flang, is_linking) {
            (true, true) => is_in(FOR_LINKER, flag) || is_in(ALSO_FOR_LINKER, flag),
            (true, false) => is_in(FOR_LINKER, flag) || !is_in(FOR_C_ALONE, flag),
            (false, _) => !is_in(FOR_FORTRAN_ALONE, flag),
        };
        let all = self.items.iter().flat_map(|item| match item {
            Item::Input(input) => words(input),
            Item::Flag(flag) if is_wanted(&flag[0]) => flag.clone(),
            Item::Flag(_) => Vec::new(),
        });
        let mut all: Vec<OsString> = all.collect();
        // Clang warns of a language that is stated after the last input.
        let last_input = self.inputs().last().filter(|input| input.stated.is_some() && !is_linking);
        if let Some(at) = all.windows(2).rposition(|pair| last_input.is_some() && pair == ["-x", "none"]) {
            all.drain(at..at + 2);
        }
        all
    }
}

/// The level of Terrace's optimiser for what follows `-O`.
fn optimization_level(text: &str) -> Option<u8> {
    match text {
        "" | "g" => Some(1),
        "s" | "z" => Some(2),
        _ => text.parse::<u32>().ok().map(|level| level.min(3) as u8),
    }
}
