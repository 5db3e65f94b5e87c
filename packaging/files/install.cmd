@echo off
if not exist "%~dp0snell.exe" (
  echo Extract the whole zip first, then start this file from the extracted folder.
) else (
  "%~dp0snell.exe" install
)
pause
