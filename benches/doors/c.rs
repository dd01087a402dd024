//! The doors of the C library, whose client is `capi/benches/doors.c`.

use std::path::{Path, PathBuf};
use std::process::Command;

use farkas::Relation;

use super::calls::{Atom, Call, Calls, Sum};

/// Each makes the calls of the door of that name; `theory` reads whole conflicts, as C does.
pub const DOORS: [&str; 3] = ["c-verdict", "c-check", "c-theory"];

/// Installs the library in `folder`, and builds the client on the shared one.
pub fn build(folder: &Path) -> super::Result<PathBuf> {
    let (capi, client) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("capi"), folder.join("doors"));
    let mut install = Command::new(capi.join("install"));
    install.arg("--prefix").arg(folder).stdout(std::io::stderr());
    let mut compile = Command::new("cc");
    compile.args(["-O2", "-Wall", "-Werror"]).arg(capi.join("benches/doors.c")).current_dir(folder);
    compile.args(["-Iinclude", "-Llib", "-lfarkas_c", "-Wl,-rpath,$ORIGIN/lib", "-o"]).arg(&client);
    let is_built = install.status()?.success() && compile.status()?.success();
    Ok(is_built.then_some(client).ok_or("the C client could not be built")?)
}

/// The calls as the client reads them.
pub fn encode(calls: &Calls) -> String {
    use Relation::*;
    let sum = |Sum { terms, constant }: &Sum| {
        let pairs = String::from_iter(terms.iter().map(|(var, factor)| format!(" {var} {factor}")));
        format!(" {}{pairs} {constant}", terms.len())
    };
    let atom = |it: &Atom| {
        let earlier = [Lt, Le, Eq, Ne, Ge, Gt].into_iter().take_while(|&own| own != it.relation);
        format!("{} {}", sum(&it.sum), 1 + earlier.count())
    };
    let line = |call: &Call| match call {
        Call::Declare { is_integer } => format!("0 {}\n", u8::from(*is_integer)),
        Call::Assert(it) => format!("1{}\n", atom(it)),
        Call::Push => "2\n".into(),
        Call::Pop => "3\n".into(),
        Call::Check(all) => format!("4 {}{}\n", all.len(), String::from_iter(all.iter().map(sum))),
        Call::Entails(it) => format!("5{}\n", atom(it)),
    };
    calls.list.iter().map(line).collect()
}
