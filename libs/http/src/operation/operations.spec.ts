import 'reflect-metadata';
import { Get } from '@nestjs/common';
import { MetadataScanner, Reflector } from '@nestjs/core';
import { Operation } from './operation.decorator.js';
import { Operations } from './operations.js';

class Declared {
  @Get() @Operation({ summary: 'Read', scope: 'meal:read', audit: 'read' }) read() {}
  notARoute() {}
}

class Forgetful extends Declared {
  @Get('open') open() {}
}

const operationsOf = (metatype) =>
  new Operations({ getControllers: () => [{ metatype }] }, new MetadataScanner(), new Reflector());

it('learns the scopes from the routes', () => {
  expect(operationsOf(Declared).scopes).toEqual(['meal:read']);
});

it('fails start-up for a route that declares no permission', () => {
  expect(() => operationsOf(Forgetful).onModuleInit()).toThrow('Forgetful.open declares no permission');
});
