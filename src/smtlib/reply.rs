//! What a command that succeeds has to say.

use super::syntax::Fault;

pub(super) enum Reply {
    Success,
    Text(Vec<u8>),
}

impl Reply {
    pub fn text(text: impl Into<Vec<u8>>) -> Result<Reply, Fault> {
        Ok(Reply::Text(text.into()))
    }
}
