"""The board's addresses. All lie under the token, so the page's relative links carry it."""

from fastapi import APIRouter, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, PlainTextResponse, Response

from ...config.common.errors import InputError, RunError
from ...outputs.publish.manifest import current_file, is_inside, read_manifest
from ..console import explained, tell
from .board import Board, Wish
from .commit import Outdated
from .steps import Message


class Publication(Message):
    preview: str


def board_app(board: Board, token: str) -> FastAPI:
    routes = APIRouter(prefix=f"/{token}")

    @routes.get("/")
    def page() -> Response:
        return HTMLResponse(board.page())

    @routes.get("/api/status")
    def status() -> Response:
        return JSONResponse(board.status())

    @routes.get("/api/published")
    def published() -> Response:
        return JSONResponse(board.published())

    @routes.get("/api/ground")
    def ground() -> Response:
        return JSONResponse(board.ground())

    @routes.get("/api/progress")
    async def progress() -> Response:
        return JSONResponse(board.progress)

    @routes.post("/api/preview")
    def preview(wish: Wish) -> Response:
        return JSONResponse(board.preview(wish))

    @routes.post("/api/publish")
    def publish(publication: Publication) -> Response:
        return JSONResponse(board.publish(publication.preview))

    @routes.get("/{name:path}")
    def plans_file(name: str) -> Response:
        manifest = read_manifest(board.folder)
        if manifest and name in manifest.files and is_inside(board.folder, name):
            path = current_file(board.folder, name)
            if path.is_file():
                return FileResponse(path)
        return PlainTextResponse("The published plan has no such file.", 404)

    app = FastAPI(openapi_url=None)
    app.include_router(routes)
    for kind in (RequestValidationError, InputError, RunError, OSError, Exception):
        app.add_exception_handler(kind, _refusal)
    return app


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        code, problems = 422, [f"{each['loc'][-1]}: {each['msg']}." for each in error.errors()]
    elif isinstance(error, InputError):
        code, problems = 422, [str(problem) for problem in error.problems]
    elif isinstance(error, Outdated):
        code, problems = 409, [str(error)]
    else:
        code, problems = 500, [explained(error)]
        tell(f"error: {problems[0]}")
    if "/api/" in request.url.path:
        return JSONResponse({"problems": problems}, code)
    return PlainTextResponse("\n".join(problems), code)
