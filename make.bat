@echo off
rem The Makefile, for Windows. This finds Python, and pipeline\windows_make.py does the rest.
rem   make                          run the Blida example into outputs\blida
rem   make STUDY=path\study.toml    any study; also OUT=folder and ARGS="--lang fr"
rem   make quick, make test, make lint, make docs, make examples
setlocal DisableDelayedExpansion
set "found="
set "problem=no Python was found"
if not defined PYTHON goto search
set launcher="%PYTHON:"=%"
call :try
:search
if not defined found set "launcher=py -3" & call :try
if not defined found set "launcher=python" & call :try
if not defined found goto missing
%launcher% "%~dp0pipeline\windows_make.py" %*
set "code=%errorlevel%"
goto end

:try
rem The `python` that only opens the Microsoft Store fails the first of these.
%launcher% -c "import sys" >nul 2>nul
if not "%errorlevel%"=="0" exit /b
set "problem=the Python that was found is older"
%launcher% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>nul
if "%errorlevel%"=="0" set "found=yes"
exit /b

:missing
>&2 echo Zilzal needs Python 3.11 or later, and %problem%.
>&2 echo Install it from https://www.python.org/downloads/ and run make again.
>&2 echo If you have it already, say where first: set PYTHON=C:\path\to\python.exe
set "code=1"

:end
rem A double click gives no argument, and starts a cmd for this file alone, whose window would close.
if not "%~1"=="" exit /b %code%
setlocal EnableDelayedExpansion
set "started=!cmdcmdline!"
if not "!started:make.bat=!"=="!started!" pause
exit /b %code%
