//! Connections over loopback TCP, and the messages that cross them.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{io, net};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf, join};
use tokio::net::TcpStream;

pub const MESSAGE_LEN: usize = 200;

/// Counts what is read.
struct Metered<'a, R>(R, &'a mut usize);

impl<R: AsyncRead + Unpin> AsyncRead for Metered<'_, R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buf.filled().len();
        ready!(Pin::new(&mut self.0).poll_read(cx, buf))?;
        *self.1 += buf.filled().len() - before;
        Poll::Ready(Ok(()))
    }
}

pub fn metered<'a>(
    socket: &'a mut TcpStream,
    count: &'a mut usize,
) -> impl AsyncRead + AsyncWrite + Unpin {
    let (incoming, outgoing) = socket.split();
    join(Metered(incoming, count), outgoing)
}

pub fn listen() -> io::Result<net::TcpListener> {
    net::TcpListener::bind("127.0.0.1:0")
}

pub fn connect(listener: &net::TcpListener) -> io::Result<(net::TcpStream, net::TcpStream)> {
    Ok((net::TcpStream::connect(listener.local_addr()?)?, listener.accept()?.0))
}

/// Hands `socket` to the current runtime.
pub fn adopt(socket: net::TcpStream) -> io::Result<TcpStream> {
    socket.set_nodelay(true)?;
    socket.set_nonblocking(true)?;
    TcpStream::from_std(socket)
}

pub fn messages(raw: &[u8]) -> impl Iterator<Item = &[u8]> {
    raw.chunks_exact(MESSAGE_LEN).cycle()
}

/// Sends `message` there and back.
pub async fn exchange(
    near: &mut (impl AsyncRead + AsyncWrite + Unpin),
    far: &mut (impl AsyncRead + AsyncWrite + Unpin),
    message: &[u8],
) -> io::Result<()> {
    let (mut request, mut reply) = ([0; MESSAGE_LEN], [0; MESSAGE_LEN]);
    near.write_all(message).await?;
    near.flush().await?;
    far.read_exact(&mut request).await?;
    far.write_all(&request).await?;
    far.flush().await?;
    near.read_exact(&mut reply).await?;
    assert!(reply == message, "a reply differs");
    Ok(())
}
